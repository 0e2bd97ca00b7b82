//! One row of the outline.

use crate::model::Number;
use cool_stdlib::Texts;
use cool_tms::{Prop, Term};
use serde::Serialize;

pub(super) struct Row {
    /// The step of its path, or its name if it has no path.
    pub(super) label: String,
    /// An earlier row.
    pub(super) parent: Option<usize>,
    /// The proposition and the name of something that can be selected.
    pub(super) option: Option<(Prop, String)>,
    /// The anchor of the quantity that the details name.
    pub(super) anchor: Option<Prop>,
    /// The term without which it does not exist.
    pub(super) presence: Option<Term>,
    pub(super) details: Details,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    #[default]
    Object,
    Choice,
    Option,
    Flag,
    Feature,
    Part,
    Parts,
    Number,
    Derived,
}

#[derive(Clone, Default, Serialize)]
pub(super) struct Details {
    pub(super) kind: Kind,
    pub(super) title: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) full: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) description: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) unit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) rank: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) quantity: Option<String>,
    #[serde(flatten)]
    pub(super) range: Option<Box<Range>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) group: Option<Group>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) mandatory: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) hidden: bool,
}

/// The values that a quantity was declared with.
#[derive(Clone, Serialize)]
pub(super) struct Range {
    pub(super) low: Number,
    pub(super) high: Number,
    pub(super) step: Number,
}

/// The group that a feature is in.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Group {
    pub(super) index: usize,
    pub(super) least: usize,
    pub(super) most: Option<usize>,
}

impl Details {
    /// `plain` is the title, unless the texts have a label.
    pub(super) fn new(kind: Kind, plain: String, texts: Texts) -> Self {
        let Texts { label, description, unit } = texts;
        Self { kind, title: label.unwrap_or(plain), description, unit, ..Self::default() }
    }
}

impl Row {
    pub(super) fn name(&self) -> Option<&str> {
        self.option.as_ref().map(|(_, name)| name.as_str())
    }

    pub(super) fn prop(&self) -> Option<Prop> {
        self.option.as_ref().map(|&(prop, _)| prop)
    }

    /// What to call it anywhere.
    pub(super) fn full_title(&self) -> &str {
        self.details.full.as_ref().unwrap_or(&self.details.title)
    }

    /// If at most one of it and some siblings can be selected, a number that those share.
    pub(super) fn exclusive_group(&self) -> Option<usize> {
        match self.details.kind {
            Kind::Option => Some(0),
            _ => self.details.group.filter(|group| group.most == Some(1)).map(|group| group.index),
        }
    }
}
