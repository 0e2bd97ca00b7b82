//! What a model's calls give back. Names are exact, with nothing spelled out.

use super::{Choice, Number};
use serde::{Deserialize, Serialize};
use std::fmt;

/// One feature, as the choices leave it.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Feature {
    /// Its name.
    pub name: String,
    /// Whether it is in the design, by choice or as a consequence. `None` if that is open.
    pub selected: Option<bool>,
}

/// One quantity, as the choices leave it. It counts as 0 in a design that lacks its part.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Quantity {
    /// Its name.
    pub name: String,
    /// Its lowest value in any design that is left.
    pub low: Number,
    /// Its highest.
    pub high: Number,
    /// What it is measured in, if the model says.
    pub unit: Option<String>,
}

/// All the features and quantities, as the choices leave them. Each list is in the model's order.
#[derive(Clone, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Configuration {
    /// The names of the features in every design that is left.
    pub selected: Vec<String>,
    /// Those in none.
    pub deselected: Vec<String>,
    /// The rest.
    pub open: Vec<String>,
    /// The quantities.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub quantities: Vec<Quantity>,
}

/// What the constraints alone decide.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Analysis {
    /// How many features there are.
    pub features: usize,
    /// The names of those in every design.
    pub core: Vec<String>,
    /// The names of those in none.
    pub dead: Vec<String>,
    /// The quantities, with their bounds over all designs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub quantities: Vec<Quantity>,
}

/// Why a feature or a comparison is decided, or a quantity has its bounds.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explanation {
    /// Each step after those that it needs, and the goal last. An open feature has none.
    /// For a quantity, the proof of its lower bound comes first, and then that of its upper bound.
    pub steps: Vec<Inference>,
    /// False if finding what could be left out took too long. The steps hold either way.
    pub minimal: bool,
}

/// One step of an [`Explanation`].
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inference {
    /// What it shows. Its keys are serialized beside the others.
    #[serde(flatten)]
    pub conclusion: Choice,
    /// Whether that is one of the choices made.
    pub chosen: bool,
    /// The constraints that force it, in words and with their places.
    pub constraints: Vec<String>,
    /// The indexes of the earlier steps that it needs.
    pub from: Vec<usize>,
}

/// What else making a choice did.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The choices that had to go, oldest first. The new one is among them if a daemon took it back.
    pub withdrawn: Vec<Choice>,
    /// If the model's selector refused the choice, nothing has changed, and this says why.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refusal: Option<Refusal>,
}

/// A choice that the model's selector would not make room for. It displays as a sentence.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Refusal {
    /// What was refused.
    pub choice: Choice,
    /// Choices that together rule it out, oldest first.
    pub conflict: Vec<Choice>,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} was refused: it conflicts with ", self.choice)?;
        for (place, other) in self.conflict.iter().enumerate() {
            let is_last = place + 1 == self.conflict.len();
            let joint = match place {
                0 => "",
                _ if is_last => " and ",
                _ => ", ",
            };
            write!(f, "{joint}{other}")?;
        }
        Ok(())
    }
}

/// The saved choices that a model no longer takes.
#[derive(Clone, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Losses {
    /// The names that it no longer has, or that now mean something of another kind.
    pub missing: Vec<String>,
    /// The choices that it rules out, alone or together with later ones.
    pub withdrawn: Vec<Choice>,
    /// A sentence for each of both.
    pub warnings: Vec<String>,
}

/// Why a model allows no design at all. It comes with an [error](crate::Error::unsatisfiable).
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unsatisfiable {
    /// The constraints that cannot all hold, in words and with their places.
    pub conflict: Vec<String>,
    /// False if finding which of them could be left out took too long.
    pub minimal: bool,
    /// How they contradict each other, as indented lines.
    pub proof: String,
}
