//! What can be chosen.

use super::Number;
use cool_lang::visible;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::Not;

/// A statement about a design, which a user can make or a proof can reach.
///
/// It displays as `pc/quiet`, `not pc/quiet` or `beam/length <= 1200`, with any control characters
/// spelled out. `!choice` is its opposite.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "a choice needs a \"name\", and \"selected\" true or false, or else an \"operator\" and a \"value\""
)]
#[non_exhaustive]
pub enum Choice {
    /// A feature is in the design, or is not. In JSON, `{"name": "pc/quiet", "selected": true}`.
    #[non_exhaustive]
    Feature {
        /// The feature's name.
        name: String,
        /// Whether it is in the design.
        selected: bool,
    },
    /// A quantity compares so with a number. In JSON,
    /// `{"name": "beam/length", "operator": "<=", "value": 1200}`.
    #[non_exhaustive]
    Comparison {
        /// The quantity's name.
        name: String,
        /// How it compares.
        operator: Operator,
        /// The number on the right.
        value: Number,
    },
}

/// How a quantity compares with a number. It displays, and is serialized, as its sign.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Operator {
    /// `=`
    #[serde(rename = "=")]
    Equal,
    /// `/=`
    #[serde(rename = "/=")]
    Unequal,
    /// `<`
    #[serde(rename = "<")]
    Less,
    /// `<=`
    #[serde(rename = "<=")]
    AtMost,
    /// `>`
    #[serde(rename = ">")]
    Greater,
    /// `>=`
    #[serde(rename = ">=")]
    AtLeast,
}

impl Choice {
    /// The choice to have a feature.
    pub fn select(name: impl Into<String>) -> Self {
        Self::Feature { name: name.into(), selected: true }
    }

    /// The choice to do without a feature.
    pub fn deselect(name: impl Into<String>) -> Self {
        Self::Feature { name: name.into(), selected: false }
    }

    /// The choice that a quantity, or a choice slot of numbers, compares so with a number.
    pub fn compare(name: impl Into<String>, operator: Operator, value: impl Into<Number>) -> Self {
        Self::Comparison { name: name.into(), operator, value: value.into() }
    }

    /// The name of the feature or the quantity that it is about.
    pub fn name(&self) -> &str {
        match self {
            Self::Feature { name, .. } | Self::Comparison { name, .. } => name,
        }
    }
}

impl Not for Choice {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Feature { name, selected } => Self::Feature { name, selected: !selected },
            Self::Comparison { name, operator, value } => {
                let operator = Operator::from_language(operator.in_language().negated());
                Self::Comparison { name, operator, value }
            }
        }
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Feature { name, selected: true } => write!(out, "{}", visible(name)),
            Self::Feature { name, selected: false } => write!(out, "not {}", visible(name)),
            Self::Comparison { name, operator, value } => {
                write!(out, "{} {operator} {value}", visible(name))
            }
        }
    }
}

impl Operator {
    pub(super) fn in_language(self) -> cool_lang::Operator {
        match self {
            Self::Equal => cool_lang::Operator::Equal,
            Self::Unequal => cool_lang::Operator::Unequal,
            Self::Less => cool_lang::Operator::Less,
            Self::AtMost => cool_lang::Operator::AtMost,
            Self::Greater => cool_lang::Operator::Greater,
            Self::AtLeast => cool_lang::Operator::AtLeast,
        }
    }

    pub(super) fn from_language(operator: cool_lang::Operator) -> Self {
        match operator {
            cool_lang::Operator::Equal => Self::Equal,
            cool_lang::Operator::Unequal => Self::Unequal,
            cool_lang::Operator::Less => Self::Less,
            cool_lang::Operator::AtMost => Self::AtMost,
            cool_lang::Operator::Greater => Self::Greater,
            cool_lang::Operator::AtLeast => Self::AtLeast,
        }
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.in_language().name())
    }
}
