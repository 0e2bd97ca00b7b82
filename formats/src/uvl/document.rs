//! Parses one file, line by line. Names stay spans of the text until the files are joined.

use std::collections::BTreeMap;
use std::ops::Range;

use cool_budget::{Budget, Claim};

use super::expression::{self, Constraint};
use super::tokens::{Cursor, Kind, plain_name};
use super::{Attribute, Error, attributes};

pub(super) const GROUP_WORDS: [&str; 4] = ["mandatory", "optional", "alternative", "or"];
pub(super) const SECTIONS: [&str; 5] =
    ["namespace", "include", "imports", "features", "constraints"];
const MAJOR_LEVELS: [&str; 3] = ["Boolean", "Arithmetic", "Type"];
const MINOR_LEVELS: [&str; 5] =
    ["*", "group-cardinality", "feature-cardinality", "aggregate-function", "string-constraints"];
/// A tab reaches the next multiple of this, as in the reference parser.
const TAB_WIDTH: usize = 8;

#[derive(Default)]
pub(super) struct Document {
    pub(super) imports: Vec<ImportLine>,
    /// In document order, so the root is first.
    pub(super) features: Vec<FeatureLine>,
    /// By the index of the feature's line, as few features have either.
    pub(super) types: BTreeMap<usize, Type>,
    pub(super) cardinalities: BTreeMap<usize, Cardinality>,
    pub(super) groups: Vec<GroupLine>,
    pub(super) constraints: Vec<Constraint>,
}

pub(super) struct ImportLine {
    /// How many folders up the path starts.
    pub(super) parents: usize,
    pub(super) path: String,
    pub(super) alias: String,
    pub(super) span: Range<usize>,
}

pub(super) struct FeatureLine {
    pub(super) name: Range<usize>,
    /// `None` for the root.
    pub(super) group: Option<usize>,
    pub(super) attributes: Vec<(String, Attribute)>,
}

/// What a feature holds, besides being selected or not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Integer,
    Real,
    String,
}

impl Type {
    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::Integer => "Integer",
            Self::Real => "Real",
            Self::String => "String",
        }
    }
}

/// `[least..most]`, with no `most` for `*`.
#[derive(Clone, Copy)]
pub(super) struct Cardinality {
    pub(super) least: usize,
    pub(super) most: Option<usize>,
}

impl Cardinality {
    /// How many clones beyond its least a feature gets for `*`.
    const SPARE_CLONES: usize = 5;

    /// How many clones a feature with this cardinality gets.
    pub(super) fn clones(self) -> usize {
        self.most.unwrap_or(self.least.saturating_add(Self::SPARE_CLONES))
    }
}

pub(super) struct GroupLine {
    pub(super) kind: GroupKind,
    pub(super) parent: usize,
    pub(super) span: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum GroupKind {
    Optional,
    Mandatory,
    Or,
    Alternative,
    Cardinality { least: usize, most: usize },
}

impl GroupKind {
    fn named(word: &str) -> Option<Self> {
        Some(match word {
            "optional" => Self::Optional,
            "mandatory" => Self::Mandatory,
            "or" => Self::Or,
            "alternative" => Self::Alternative,
            _ => return None,
        })
    }
}

/// `claim` grows by the memory that the document takes.
pub(super) fn parse(
    text: &str,
    file: usize,
    budget: &Budget,
    claim: &mut Claim,
) -> Result<Document, Error> {
    let cursor = Cursor::new(text, file, budget, claim)?;
    let mut parser = Parser { cursor, document: Document::default() };
    parser.sections()?;
    Ok(parser.document)
}

/// How far the blanks at the start of a line reach.
pub(super) fn indentation(blanks: &str) -> usize {
    blanks.chars().fold(0, |width, blank| match blank {
        '\t' => (width / TAB_WIDTH + 1) * TAB_WIDTH,
        _ => width + 1,
    })
}

/// A line of the feature tree that later lines may stand under.
#[derive(Clone, Copy)]
enum Owner {
    Feature(usize),
    Group(usize),
}

struct Parser<'t> {
    cursor: Cursor<'t>,
    document: Document,
}

impl Parser<'_> {
    fn sections(&mut self) -> Result<(), Error> {
        let mut seen = Vec::new();
        while let Some(margin) = self.next_line(None) {
            let section = self.cursor.text();
            if !SECTIONS.contains(&section) {
                let wanted = "`namespace`, `include`, `imports`, `features` or `constraints`";
                return Err(self.cursor.expected(&format!("an indented line or {wanted}")));
            }
            if seen.contains(&section) {
                return Err(self.error_here(format!("a file can have `{section}` only once")));
            }
            seen.push(self.cursor.advance());
            if section == "namespace" {
                self.cursor.reference("the namespace's name")?;
            }
            self.end_line()?;
            match section {
                "include" => self.lines(margin, Self::language_level)?,
                "imports" => self.lines(margin, Self::import)?,
                "features" => self.tree(margin)?,
                "constraints" => self.lines(margin, Self::constraint)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Enters the next line and returns its indentation, if that is more than `margin`.
    fn next_line(&mut self, margin: Option<usize>) -> Option<usize> {
        let indentation = indentation(self.cursor.text());
        (Some(indentation) > margin && self.cursor.eat(Kind::Line)).then_some(indentation)
    }

    fn end_line(&self) -> Result<(), Error> {
        if self.cursor.at_line_end() {
            Ok(())
        } else {
            Err(self.cursor.expected("the end of the line"))
        }
    }

    fn lines(
        &mut self,
        margin: usize,
        line: fn(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while self.next_line(Some(margin)).is_some() {
            self.cursor.budget().check()?;
            line(self)?;
            self.end_line()?;
        }
        Ok(())
    }

    /// A level is only checked for spelling: what a model uses decides whether it can be read.
    fn language_level(&mut self) -> Result<(), Error> {
        let start = self.cursor.span().start;
        let mut level = String::new();
        while !self.cursor.at_line_end() {
            self.cursor.budget().check()?;
            level += self.cursor.advance();
        }
        let place = self.cursor.place(self.cursor.since(start));
        let (major, minor) = level.split_once('.').unwrap_or((&level, "*"));
        for (name, known) in [(major, &MAJOR_LEVELS[..]), (minor, &MINOR_LEVELS)] {
            if !known.contains(&name) {
                return Err(place.unknown("language level", name, known.iter().copied()));
            }
        }
        Ok(())
    }

    fn import(&mut self) -> Result<(), Error> {
        let start = self.cursor.span().start;
        let (parents, path) = self.import_path()?;
        let span = self.cursor.since(start);
        let alias = if self.cursor.eat_word("as") {
            let alias = self.cursor.reference("an alias")?;
            plain_name(self.cursor.source(&alias)).into()
        } else {
            path.clone()
        };
        self.cursor.keep(size_of::<ImportLine>())?;
        self.document.imports.push(ImportLine { parents, path, alias, span });
        Ok(())
    }

    /// How many times `../` starts a path, inside quotes or not, and the rest of it.
    fn import_path(&mut self) -> Result<(usize, String), Error> {
        if let Some(path) =
            self.cursor.text().strip_prefix('"').filter(|own| own.starts_with("../"))
        {
            let rest = path.trim_start_matches("../");
            let parents = (path.len() - rest.len()) / "../".len();
            let rest = rest.trim_end_matches('"').replace('/', ".");
            if rest.split('.').any(str::is_empty) {
                return Err(self.cursor.expected("the name of a model after `../`"));
            }
            self.cursor.advance();
            return Ok((parents, rest));
        }
        let mut parents = 0;
        while self.cursor.eat(Kind::Dots) {
            self.cursor.budget().check()?;
            self.cursor.expect(Kind::Slash, "`/` after `..`")?;
            parents += 1;
        }
        let path = self.cursor.reference("the name of a model to import")?;
        Ok((parents, plain_name(self.cursor.source(&path)).into()))
    }

    fn constraint(&mut self) -> Result<(), Error> {
        self.document.constraints.push(expression::parse(&mut self.cursor)?);
        Ok(())
    }

    fn tree(&mut self, margin: usize) -> Result<(), Error> {
        let mut open: Vec<(usize, Owner)> = Vec::new();
        while let Some(indentation) = self.next_line(Some(margin)) {
            self.check_group_has_members(&open, indentation)?;
            let mut sibling = None;
            while let Some((closed, _)) = open.pop_if(|(outer, _)| *outer >= indentation) {
                sibling = Some(closed);
            }
            if sibling.is_some_and(|sibling| sibling != indentation) {
                return Err(self.error_here("this line's indentation matches no line above it"));
            }
            let owner = match open.last() {
                Some(&(_, Owner::Feature(parent))) => self.group(parent)?,
                Some(&(_, Owner::Group(group))) => self.feature(Some(group))?,
                None => self.feature(None)?,
            };
            open.push((indentation, owner));
        }
        self.check_group_has_members(&open, margin)
    }

    fn check_group_has_members(&self, open: &[(usize, Owner)], next: usize) -> Result<(), Error> {
        match open.last() {
            Some(&(indentation, Owner::Group(group))) if next <= indentation => {
                let place = self.cursor.place(self.document.groups[group].span.clone());
                Err(place.error("this group has no features indented under it"))
            }
            _ => Ok(()),
        }
    }

    fn group(&mut self, parent: usize) -> Result<Owner, Error> {
        let start = self.cursor.span().start;
        let kind = if let Some(kind) = GroupKind::named(self.cursor.text()) {
            self.cursor.advance();
            kind
        } else {
            let wanted = "a group (`mandatory`, `optional`, `or`, `alternative` or `[n..m]`)";
            let Cardinality { least, most } = self.cardinality("group", wanted)?;
            GroupKind::Cardinality { least, most: most.unwrap_or(usize::MAX) }
        };
        self.end_line()?;
        self.cursor.keep(size_of::<GroupLine>())?;
        self.document.groups.push(GroupLine { kind, parent, span: self.cursor.since(start) });
        Ok(Owner::Group(self.document.groups.len() - 1))
    }

    fn cardinality(&mut self, owner: &str, wanted: &str) -> Result<Cardinality, Error> {
        let start = self.cursor.span().start;
        self.cursor.expect(Kind::OpenBracket, wanted)?;
        let least = self.count()?;
        let most = if !self.cursor.eat(Kind::Dots) {
            Some(least)
        } else if self.cursor.eat(Kind::Star) {
            None
        } else {
            Some(self.count()?)
        };
        self.cursor.expect(Kind::CloseBracket, "`]`")?;
        if most.is_some_and(|most| least > most) {
            let place = self.cursor.place(self.cursor.since(start));
            return Err(place.error(format!("this {owner}'s lower bound is above its upper bound")));
        }
        Ok(Cardinality { least, most })
    }

    fn count(&mut self) -> Result<usize, Error> {
        let count = self.cursor.text().parse().map_err(|_| self.cursor.expected("a count"))?;
        self.cursor.advance();
        Ok(count)
    }

    fn feature(&mut self, group: Option<usize>) -> Result<Owner, Error> {
        let word = self.cursor.text();
        if GroupKind::named(word).is_some() {
            let message = format!("the group `{word}` must be indented directly under a feature");
            return Err(self.error_here(message));
        }
        if group.is_none() && !self.document.features.is_empty() {
            return Err(self.error_here("a model can have only one root feature"));
        }
        let line = self.document.features.len();
        if let Some(kind) = self.feature_type() {
            self.document.types.insert(line, kind);
        }
        let name = self.cursor.reference("a feature's name")?;
        if self.cursor.eat_word("cardinality") {
            let cardinality = self.cardinality("feature", "a cardinality such as `[1..3]`")?;
            self.document.cardinalities.insert(line, cardinality);
        }
        let attributes = match self.cursor.kind() {
            Kind::OpenBrace => attributes::parse(&mut self.cursor, &mut self.document.constraints)?,
            _ if self.cursor.at_line_end() => Vec::new(),
            _ => {
                let advice = ": a name with spaces or symbols needs double quotes";
                return Err(self.cursor.expected_with_advice("`{` or the end of the line", advice));
            }
        };
        self.end_line()?;
        self.cursor.keep(size_of::<FeatureLine>())?;
        self.document.features.push(FeatureLine { name, group, attributes });
        Ok(Owner::Feature(self.document.features.len() - 1))
    }

    /// A type's name is a feature's, unless another name follows it.
    fn feature_type(&mut self) -> Option<Type> {
        if !matches!(self.cursor.kind_ahead(1), Kind::Word | Kind::DoubleQuoted)
            || self.cursor.kind_ahead(2) == Kind::OpenBracket
            || self.cursor.eat_word("Boolean")
        {
            return None;
        }
        let types = [Type::Integer, Type::Real, Type::String];
        types.into_iter().find(|kind| self.cursor.eat_word(kind.keyword()))
    }

    fn error_here(&self, message: impl Into<String>) -> Error {
        self.cursor.place(self.cursor.span()).error(message)
    }
}
