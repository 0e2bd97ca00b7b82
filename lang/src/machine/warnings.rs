//! Linting the program's top-level forms, and passing on the warnings.

use super::Machine;
use crate::expand::Goal;
use crate::lint::TopLevel;
use crate::{Extent, Form, Result, Span, Warning};
use cool_objects::Value;

impl Machine {
    /// Like [`compile`](Self::compile), for a form of the program's text, which is also linted.
    pub(crate) fn compile_top_level(&mut self, form: &Form, top_level: TopLevel) -> Result<Value> {
        let mut tree = self.expand_for(form, Goal::Evaluate)?;
        if self.world.sources.is_users(form.span) {
            self.linter.read(&mut self.world, &mut tree, top_level);
            self.note_certain_warnings();
        }
        self.generate(&tree)
    }

    /// Warns of the attributes at these places, which have no value in an OPS5 condition.
    pub fn warn_of_missing_values(&mut self, attributes: &[Span]) {
        for &attribute in attributes {
            self.linter.add_missing_value(attribute);
            self.note_certain_warnings();
        }
    }

    /// A run gives these at once. A check keeps them, to list all in the order of the text.
    fn note_certain_warnings(&mut self) {
        if !self.linter.is_checking {
            let warnings = self.linter.take_certain(&self.world);
            self.note_warnings(&warnings);
        }
    }

    /// The warnings that have not been given yet, in the order of the text.
    pub fn take_warnings(&mut self, extent: Extent) -> Vec<Warning> {
        self.linter.take_proven(&self.world, extent)
    }

    /// Gives the host the warnings that had to wait for the rest of the program, or for its run.
    pub fn warn(&mut self, extent: Extent) {
        let warnings = self.take_warnings(extent);
        self.note_warnings(&warnings);
        if matches!(extent, Extent::Whole) {
            self.world.io.warn_of_unclosed_files();
        }
    }

    /// Tells the lint what an operand that it watches has given.
    pub fn observe_operand(&mut self, watch: usize, is_suspect: bool) {
        self.linter.observe(watch, is_suspect);
    }

    fn note_warnings(&mut self, warnings: &[Warning]) {
        for warning in warnings {
            let report = self.world.sources.report_warning(&warning.diagnostic);
            self.world.io.note(&report);
        }
    }
}
