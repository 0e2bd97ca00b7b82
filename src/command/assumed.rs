//! Saying that an answer may depend on a bound that UVL leaves open.

use crate::terminal::Terminal;
use cool::Model;
use cool::internal::CommandModel;
use cool_lang::{Result, visible};
use cool_stdlib::{Answer, Assumption, assumptions};
use serde_json::Value;

const MOST_LISTED: usize = 10;

/// The bounds of ours that an answer may depend on.
#[derive(Default)]
pub(crate) struct Assumed(Vec<Assumption>);

impl Assumed {
    /// Finds them for the present choices, and tells of them on standard error.
    pub(crate) fn announce(model: &mut Model, answer: Answer, terminal: &Terminal) -> Result<Self> {
        let assumed = Self(assumptions(&mut model.machine().world, answer)?);
        if !assumed.0.is_empty() {
            terminal.tell(&format!("note: {}", assumed.words()));
        }
        Ok(assumed)
    }

    /// A paragraph to end an answer with. It is empty if there are none.
    pub(crate) fn paragraph(&self) -> String {
        if self.0.is_empty() { String::new() } else { format!("\nNote: {}", self.words()) }
    }

    /// Adds the key `assumed` to a report, if there are any.
    pub(crate) fn add_to(&self, report: &mut Value) {
        for Assumption { name, words } in &self.0 {
            report["assumed"][name] = words.as_str().into();
        }
    }

    fn words(&self) -> String {
        let mut text =
            "this answer may depend on what UVL leaves open, which is taken to be:\n".to_owned();
        for Assumption { name, words } in self.0.iter().take(MOST_LISTED) {
            text += &format!("  {}: {words}\n", visible(name));
        }
        if self.0.len() > MOST_LISTED {
            text += &format!("  and {} more\n", self.0.len() - MOST_LISTED);
        }
        text
    }
}

/// What an answer about a satisfiable model is about.
pub(crate) fn answer_kind(has_count: bool) -> Answer<'static> {
    if has_count { Answer::Count } else { Answer::Values }
}
