//! UVL, the Universal Variability Language: feature models, read as formulas.
//!
//! ```
//! let text = "features\n  Bike\n    optional\n      Bell {Price 4}\nconstraints\n  sum(Price) < 3";
//! let mut import = |_, _: &[String]| Err("no imports here".into());
//! let model = cool_formats::uvl::read(text, &mut import, &Default::default())?;
//! assert_eq!(model.features[1].name, "Bell");
//! let constraint = model.requirements.last().unwrap();
//! assert_eq!(&text[constraint.place.span.clone()], "sum(Price) < 3");
//! # Ok::<(), cool_formats::uvl::Error>(())
//! ```
//!
//! Each file is parsed once (`document`, `files`), the files are joined into one tree (`tree`), and
//! that gets its `clones` and `variables`. Its `groups` and `constraints` become requirements. All
//! that recurses has a limit.

use std::num::NonZeroI64;
use std::ops::Range;

use cool_budget::Budget;

use crate::Failure;

mod arithmetic;
mod attributes;
pub(crate) mod builder;
mod clones;
mod constraints;
mod document;
mod enclosure;
mod expression;
mod files;
mod formulas;
mod groups;
mod meaning;
mod operands;
mod quotients;
mod scope;
mod sketch;
mod spread;
mod strings;
mod tokens;
mod tree;
mod unknown;
mod variables;
pub(crate) mod write;

pub use sketch::{Reference, Sketch, SketchedFeature, SketchedImport, sketch};
pub use write::{Written, flatten, spelled_name};

/// Given the importing file's number and the steps of a path, of which the first may be `..`,
/// returns the imported file's number and text, or a message. A file must get the same number each
/// time; the root's is 0.
pub type Import<'a> = dyn FnMut(usize, &[String]) -> Result<(usize, String), String> + 'a;

/// Reads a model and all that it imports.
pub fn read(text: &str, import: &mut Import, budget: &Budget) -> Result<Model, Error> {
    let files = files::load(text, import, budget)?;
    let mut tree_claim = budget.claim();
    let tree = tree::compose(&files, &mut tree_claim)?;
    let names = scope::Names::new(&tree, &mut tree_claim)?;
    let clones = clones::Clones::of(&tree, &mut tree_claim)?;
    let (formulas, variables) = meaning::of(&tree, &names, &clones, budget)?;
    let (nodes, requirements) = formulas.finish();
    let (features, groups) = clones.expanded.unwrap_or((tree.features, tree.groups));
    let memberships = groups::memberships(features.len(), &groups);
    Ok(Model { features, memberships, nodes, requirements, variables })
}

/// The mistakes in the constraints of a model: the one that [`read`] fails with, and then the other
/// unknown names. It fails as `read` does if there is no tree to look names up in.
pub fn check(text: &str, import: &mut Import, budget: &Budget) -> Result<Vec<Mistake>, Error> {
    let files = files::load(text, import, budget)?;
    let mut tree_claim = budget.claim();
    let tree = tree::compose(&files, &mut tree_claim)?;
    let names = scope::Names::new(&tree, &mut tree_claim)?;
    let clones = clones::Clones::of(&tree, &mut tree_claim)?;
    match meaning::of(&tree, &names, &clones, budget) {
        Ok(_) => Ok(Vec::new()),
        Err(Failure::Mistake(first)) => Ok(unknown::after(first, &tree, names, budget)?),
        Err(stopped) => Err(stopped),
    }
}

/// A feature model. Its products are the sets of features, with the values of their variables, that
/// meet every requirement.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    /// In document order, with an imported tree where it is attached. The root is first.
    pub features: Vec<Feature>,
    /// How each feature belongs to its parent.
    pub memberships: Vec<Membership>,
    /// The formulas of the requirements. Node `i` is `Feature(i)` for each feature.
    pub nodes: Vec<Node>,
    /// The whole meaning of the model.
    pub requirements: Vec<Requirement>,
    /// The values of typed features, the lengths of strings, and the counts of clones.
    pub variables: Vec<Variable>,
}

impl Model {
    /// Roughly how much memory it takes.
    pub fn bytes(&self) -> usize {
        let features: usize = self.features.iter().map(Feature::bytes).sum();
        let nodes: usize = self.nodes.iter().map(Node::bytes).sum();
        let variables: usize = self.variables.iter().map(Variable::bytes).sum();
        features + nodes + variables + size_of_val(&self.requirements[..])
    }
}

/// Something that a product has or lacks.
#[derive(Clone, Debug, PartialEq)]
pub struct Feature {
    /// Unique, and without quotes. An imported one is prefixed, as in `alias.Name`.
    pub name: String,
    /// The index of its parent, unless it is the root.
    pub parent: Option<usize>,
    /// As written, except for `constraint` and `constraints`, which become requirements.
    pub attributes: Vec<(String, Attribute)>,
    /// Its name, where it is declared.
    pub place: FileSpan,
}

impl Feature {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.name.len() + attributes::bytes(&self.attributes)
    }
}

/// How a feature belongs to its parent. The root counts as mandatory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Membership {
    /// It may be left out.
    Optional,
    /// It comes with its parent.
    Mandatory,
    /// It is in a group, of which so many are selected with the parent.
    Grouped {
        /// Tells the groups of one parent apart.
        index: usize,
        /// The fewest.
        least: usize,
        /// The most, unless all may be.
        most: Option<usize>,
    },
}

/// A value that a feature has while it is selected. Otherwise a number is 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Its feature's name, or `len(Name)` for the length of a string.
    pub name: String,
    /// The index of its feature.
    pub feature: usize,
    /// The values that it may have.
    pub domain: Domain,
    /// Whether UVL may allow values that the domain lacks.
    pub is_assumed: bool,
    /// Whether those values might allow products that differ in more than this variable.
    pub may_restrict: bool,
}

impl Variable {
    fn bytes(&self) -> usize {
        let members = match &self.domain {
            Domain::Strings { named, .. } => {
                named.iter().map(|text| size_of::<String>() + text.len()).sum()
            }
            Domain::Clones { clones, .. } => size_of_val(&clones[..]),
            Domain::Range { .. } | Domain::AnyString => 0,
        };
        size_of::<Self>() + self.name.len() + members
    }
}

/// The values of a [`Variable`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    /// The whole numbers from `low` to `high`, which count units of the last of so many `decimals`.
    #[expect(missing_docs)]
    Range { low: i64, high: i64, decimals: u32 },
    /// Options: the strings that constraints name, in order, and then so many others.
    #[expect(missing_docs)]
    Strings { named: Vec<String>, unnamed: usize },
    /// A string that no constraint uses.
    AnyString,
    /// How many of these features are selected, which the requirements make `least` or more.
    #[expect(missing_docs)]
    Clones { clones: Vec<usize>, least: usize },
}

/// A whole number of up to 18 digits. An operand that is a formula counts as 1 or 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    /// The variable with this index, which has a range.
    Variable(usize),
    /// A constant, plus weights times operands.
    #[expect(missing_docs)]
    Linear { terms: Vec<(i64, usize)>, constant: i64 },
    /// One operand times another.
    Product(usize, usize),
    /// An operand divided by a positive number, and rounded down.
    Floor(usize, NonZeroI64),
}

/// The value of an attribute.
#[derive(Clone, Debug, PartialEq)]
pub enum Attribute {
    /// `true` or `false`. A key with no value is true.
    Bool(bool),
    /// A number without a decimal point.
    Integer(i64),
    /// A finite number with a decimal point.
    Float(f64),
    /// A string, without its quotes.
    Text(String),
    /// Values in square brackets.
    List(Vec<Attribute>),
    /// Attributes in braces.
    Map(Vec<(String, Attribute)>),
}

/// A formula. Its operands are the indices of earlier nodes, and may nest to any depth.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    /// The feature with this index is selected.
    Feature(usize),
    /// The operand is false.
    Not(usize),
    /// Every operand holds; true if there are none.
    All(Vec<usize>),
    /// Some operand holds; false if there are none.
    Any(Vec<usize>),
    /// Both hold, or neither.
    Iff(usize, usize),
    /// The weights of the operands that hold add up to no more than the bound.
    SumAtMost {
        /// At least 0, and less than the total of the weights.
        bound: i64,
        /// Weights and operands. The weights are positive, and their total fits an `i64`.
        terms: Vec<(i64, usize)>,
    },
    /// A variable with [`Domain::Strings`] has the option at this position.
    #[expect(missing_docs)]
    Option { variable: usize, option: usize },
    /// The node `number` is no more than the bound.
    #[expect(missing_docs)]
    AtMost { number: usize, bound: i64 },
    /// No formula, but an operand of `AtMost` or of another number.
    Number(Number),
}

impl Node {
    /// Roughly how much memory it takes, with its list of operands.
    pub fn bytes(&self) -> usize {
        let operands = match self {
            Self::All(operands) | Self::Any(operands) => size_of_val(&operands[..]),
            Self::SumAtMost { terms, .. } | Self::Number(Number::Linear { terms, .. }) => {
                size_of_val(&terms[..])
            }
            _ => 0,
        };
        size_of::<Self>() + operands
    }
}

/// A formula that every product satisfies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Requirement {
    /// The index of the formula.
    pub node: usize,
    /// The feature, group keyword or constraint that states it.
    pub place: FileSpan,
    /// The rule of UVL that it comes from.
    pub why: Why,
}

/// The reason for a requirement, with the index of the feature it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Why {
    /// This feature is the root.
    Root(usize),
    /// This child needs its parent.
    Parent(usize),
    /// This child comes with its parent.
    Mandatory(usize),
    /// This parent has an `or` group.
    Or(usize),
    /// This parent has an `alternative` group.
    Alternative(usize),
    /// This parent has a group such as `[1..3]`.
    Cardinality(usize),
    /// A constraint says so.
    Constraint,
}

/// A range of bytes in one file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileSpan {
    /// The file's number: 0, or one that the [`Import`] returned.
    pub file: usize,
    /// Bytes of its text, starting and ending on character boundaries.
    pub span: Range<usize>,
}

/// Why a model was not read.
pub type Error = Failure<Mistake>;

/// A mistake in a model, or a limit that it exceeds.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Mistake {
    /// What is wrong.
    pub message: String,
    /// An unknown name and the names that are known there, to make suggestions from.
    pub help_names: Option<(String, Vec<String>)>,
    /// The text at fault.
    pub place: FileSpan,
}

impl FileSpan {
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error::Mistake(Mistake { message: message.into(), help_names: None, place: self.clone() })
    }

    pub(crate) fn unknown<'n>(
        &self,
        kind: &str,
        name: &str,
        known: impl Iterator<Item = &'n str>,
    ) -> Error {
        let help_names = Some((name.into(), known.map(String::from).collect()));
        let message = format!("unknown {kind} {}", quoted(name));
        Error::Mistake(Mistake { message, help_names, place: self.clone() })
    }
}

/// Text for a message, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 80;
    let shown = text.chars().take(SHOWN).map(|c| if c.is_control() { ' ' } else { c });
    let more = if text.chars().nth(SHOWN).is_some() { "..." } else { "" };
    format!("`{}{more}`", String::from_iter(shown))
}
