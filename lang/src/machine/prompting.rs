//! Evaluating at a prompt, where a search stays open for `(fail)` to ask for its next result.

use super::{Machine, Suspended};
use crate::lint::TopLevel;
use crate::{Error, ErrorKind, Form, Reading, Result, World};
use cool_objects::Value;

impl Machine {
    /// Evaluates a form and keeps its choices, in place of those of any earlier form. It gives all the
    /// form's values, or else exactly one.
    pub fn evaluate_at_prompt(&mut self, form: &Form, wants_all: bool) -> Result<Vec<Value>> {
        self.world.has_receivers |= wants_all;
        self.shows_all_values = wants_all;
        let result = self.evaluate_keeping_choices(form);
        self.shows_all_values = false;
        let received = result?;
        Ok(match self.world.as_bundle(received) {
            Some(values) => self.world.heap.iter(values).collect(),
            None => vec![received],
        })
    }

    /// Runs `show`, in which the structures in `values` print by their own functions. To find out which
    /// are needed, `rehearse` first makes the text of each value as `show` will, but writes nothing.
    pub fn showing(
        &mut self,
        values: &[Value],
        rehearse: impl Fn(&mut World, Value) -> Result<String>,
        show: impl FnOnce(&mut World) -> Result<()>,
    ) -> Result<()> {
        if !self.world.classes.has_printers() {
            return show(&mut self.world);
        }
        self.world.begin_first_pass();
        let rehearsed =
            values.iter().try_for_each(|&value| rehearse(&mut self.world, value).map(drop));
        let requests = self.world.end_first_pass();
        rehearsed?;
        let function = self.world.library_function("%structure-texts");
        let texts = self.keeping(values, |this| this.call(function, &[requests]))?;
        self.world.second_pass(texts, show)
    }

    /// Whether the text ends inside a form.
    pub fn is_unfinished(&mut self, text: &str) -> bool {
        let mut reading = Reading::new(text, Default::default(), self.world.limits.nesting)
            .within(self.world.budget());
        let mut forms = std::iter::from_fn(|| reading.next_form(&mut self.world.heap).transpose());
        forms.find_map(Result::err).is_some_and(|error| error.kind == ErrorKind::Unfinished)
    }

    fn evaluate_keeping_choices(&mut self, form: &Form) -> Result<Value> {
        let heap = &self.world.heap;
        let is_fail = |(head, rest): (Value, Value)| {
            rest.is_nil() && head.as_symbol().is_some_and(|name| heap.name(name) == "fail")
        };
        if heap.as_cons(form.value).is_some_and(is_fail) {
            return self.next_result().map_err(|error| error.at(form.span));
        }
        // A macro's expander is an outermost run too, and must give just one value.
        let shows_all_values = std::mem::take(&mut self.shows_all_values);
        let function = self.compile_top_level(form, TopLevel::Prompt)?;
        self.shows_all_values = shows_all_values;
        let earlier = self.choices.count();
        self.world.heap.set_has_new_propositions(false);
        let result = self.call_leaving_choices(function, &[]).map_err(|error| error.at(form.span));
        match result {
            Ok(_) if self.choices.count() > earlier => self.choices.forget_oldest(earlier),
            _ => self.choices.truncate(earlier),
        }
        result
    }

    fn next_result(&mut self) -> Result<Value> {
        if self.choices.count() == 0 {
            return Err(Error::new("there are no more results: no choice is left to try"));
        }
        let idle = self.cpu;
        self.suspended.push(Suspended { cpu: idle, winds: 0, choices: 0 });
        let failed = self.fail();
        let result = self.run(failed);
        self.suspended.pop();
        self.cpu = idle;
        result
    }
}
