//! What can be chosen.

use cool_lang::visible;
use serde::{Deserialize, Serialize};
use std::fmt;

/// A statement about a design, which a user can make or a proof can reach.
///
/// It displays as `pc/quiet` or `not pc/quiet`, with any control characters spelled out.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "a choice needs a \"name\", and \"selected\" true or false")]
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

    /// The name of what it is about.
    pub fn name(&self) -> &str {
        match self {
            Self::Feature { name, .. } => name,
        }
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Feature { name, selected: true } => write!(out, "{}", visible(name)),
            Self::Feature { name, selected: false } => write!(out, "not {}", visible(name)),
        }
    }
}
