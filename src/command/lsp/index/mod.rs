//! What one file defines, and where it has each name, read from its text alone.
//!
//! The checker sees only forms that compile, and the form at the cursor seldom does. So the index
//! reads whatever is there, and runs no macro. It notes how each name is used, and leaves what the
//! name means to [`resolve`](super::resolve), which sees the other files too.

mod forms;
mod program;
mod sheet;
mod uvl;

use cool_stdlib::Format;
use std::collections::HashMap;
use std::ops::Range;

/// A search for a local name passes at most this many others, so that no text takes quadratic time.
const MOST_IN_SCOPE: usize = 2000;

/// How a file is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Language {
    Cool,
    Uvl,
    /// A catalogue in a sheet.
    Sheet,
    /// One whose names are not indexed.
    Other,
}

impl From<Format> for Language {
    fn from(format: Format) -> Self {
        match format {
            Format::Cool => Self::Cool,
            Format::Uvl => Self::Uvl,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Kind {
    Function,
    Macro,
    Relation,
    Daemon,
    /// A global from `defvar` or the like.
    Variable,
    /// A `setq` of a global, which may be its only definition.
    Assignment,
    Catalogue,
    Class,
    Slot,
    Method,
    Constraint,
    Rule,
    Reaction,
    Strategy,
    /// A rule base or a type. Only keywords and quotes name these.
    Setting,
    /// The subject of a macro whose name starts with `def`, which presumably defines it.
    Presumed,
    Option,
    Attribute,
    Local,
    LocalFunction,
    /// `self` in a method, which brings its slots into scope.
    Receiver,
    Feature,
    Import,
}

/// What the text shows a value to be. The numbers are positions in the lists of the same index.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Shape {
    #[default]
    Unknown,
    /// That of the variable or slot at an occurrence, or of the result of the function there.
    Of { occurrence: usize },
    /// An instance of the class that is named at an occurrence.
    Instance { class: usize },
    /// The same, without what that class itself defines.
    Inherited { class: usize },
    /// A list of at most so many such instances.
    Parts { class: usize, most: usize },
    /// A choice, a catalogue or a feature, whose members are the children of a definition.
    Members { definition: usize },
    /// The same, for the members of a whole file.
    File { load: usize },
}

pub(super) struct Definition {
    pub(super) name: String,
    pub(super) kind: Kind,
    /// Where the name is. It lies within `form`.
    pub(super) place: Range<usize>,
    pub(super) form: Range<usize>,
    /// What to show of the form, if not all: a lambda list, or a feature's own line.
    pub(super) header: Option<Range<usize>>,
    pub(super) documentation: Option<String>,
    /// The definition that it is a part of, which comes before it.
    pub(super) parent: Option<usize>,
    /// The class of a slot, a method or a constraint, or the group of a feature.
    pub(super) owner: Option<String>,
    pub(super) superclasses: Vec<String>,
    pub(super) shape: Shape,
    /// For a local name, the one that was bound before it and is in scope too.
    pub(super) outer: Option<usize>,
    pub(super) is_in_outline: bool,
    /// Whether it is, or is a part of, a class that the file defines again later.
    pub(super) is_replaced: bool,
}

impl Definition {
    fn new(name: String, kind: Kind, place: Range<usize>, form: Range<usize>) -> Self {
        Self {
            name,
            kind,
            place,
            form,
            header: None,
            documentation: None,
            parent: None,
            owner: None,
            superclasses: Vec::new(),
            shape: Shape::Unknown,
            outer: None,
            is_in_outline: false,
            is_replaced: false,
        }
    }
}

/// How a name is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Definition(usize),
    Function,
    /// A name after `#'`, which cannot be a macro's.
    FunctionValue,
    Variable,
    /// The first step of a path, which is a variable.
    PathStart,
    /// A later step, from a value of this shape.
    Step(Shape),
    Class,
    /// The head of a rule's condition: a class, or a word such as `absent`.
    Condition,
    /// The head of a pattern in a condition, such as `one-of`.
    Pattern,
    /// `$name`, sent to a value of this shape.
    Message(Shape),
    /// The same without the `$`, as `send` takes it.
    Selector(Shape),
    /// `:name`, for a slot of a value of this shape.
    SlotKeyword(Shape),
    /// Any other `:name`, in a call of the function at this occurrence.
    Argument(usize),
    /// A keyword in the declaration of a slot.
    SlotOption,
    /// A symbol in data, which may name anything.
    Quoted,
    /// A quoted name of the rules' strategy.
    Strategy,
    /// The first name of a reference in UVL.
    Feature,
    /// A place where only one of these words may stand.
    Keyword(&'static [&'static str]),
    /// The name of a file: a position in `loads`.
    File(usize),
}

pub(super) struct Occurrence {
    /// Without bars, quotes, `$` or `:`.
    pub(super) name: String,
    pub(super) place: Range<usize>,
    pub(super) role: Role,
    /// The innermost local definition that is in scope.
    pub(super) scope: Option<usize>,
}

/// A file that this one names.
pub(super) struct Load {
    /// From this file's folder.
    pub(super) file: String,
    pub(super) language: Language,
    pub(super) place: Range<usize>,
}

#[derive(Default)]
pub(super) struct Index {
    pub(super) definitions: Vec<Definition>,
    pub(super) occurrences: Vec<Occurrence>,
    pub(super) loads: Vec<Load>,
    by_name: HashMap<String, Vec<usize>>,
}

impl Index {
    pub(super) fn of(text: &str, language: Language) -> Self {
        match language {
            Language::Cool => program::index(text),
            Language::Uvl => uvl::index(text),
            Language::Sheet => sheet::index(text),
            Language::Other => Self::default(),
        }
    }

    /// The definitions with this name, in order. Local ones are left out.
    pub(super) fn named(&self, name: &str) -> &[usize] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// The local definitions of a scope, innermost first.
    pub(super) fn in_scope(&self, scope: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(scope, |&inner| self.definitions[inner].outer).take(MOST_IN_SCOPE)
    }

    /// The occurrence that an offset is in, or else at the end of.
    pub(super) fn occurrence_at(&self, offset: usize) -> Option<usize> {
        let mut occurrences = self.occurrences.iter();
        let inside = occurrences.clone().position(|occurrence| occurrence.place.contains(&offset));
        inside.or_else(|| occurrences.position(|occurrence| occurrence.place.end == offset))
    }

    fn add_definition(&mut self, definition: Definition) -> usize {
        let position = self.definitions.len();
        if !matches!(definition.kind, Kind::Local | Kind::LocalFunction | Kind::Receiver) {
            self.by_name.entry(definition.name.clone()).or_default().push(position);
        }
        self.definitions.push(definition);
        position
    }

    /// Adds a definition, and the occurrence of its name.
    fn declare(&mut self, definition: Definition) -> usize {
        let (name, place) = (definition.name.clone(), definition.place.clone());
        let position = self.add_definition(definition);
        self.add_occurrence(name, place, Role::Definition(position), None);
        position
    }

    fn add_occurrence(
        &mut self,
        name: String,
        place: Range<usize>,
        role: Role,
        scope: Option<usize>,
    ) -> usize {
        self.occurrences.push(Occurrence { name, place, role, scope });
        self.occurrences.len() - 1
    }

    fn add_load(&mut self, file: String, language: Language, place: Range<usize>) -> Shape {
        let load = self.loads.len();
        self.add_occurrence(file.clone(), place.clone(), Role::File(load), None);
        self.loads.push(Load { file, language, place });
        Shape::File { load }
    }
}
