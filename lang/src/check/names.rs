//! Finding the uses of names that nothing defines, once every file has been compiled.

use super::Mistakes;
use crate::mention::{Mention, Role, UnknownCall};
use crate::world::Definitions;
use crate::{Error, LackingName, Machine, Result, Span, World, suggest};
use cool_objects::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// Advice compares a name with every known one, so only the first errors get any.
const MOST_ADVISED: usize = 100;

impl Machine {
    /// Adds every use, in the texts checked so far, of a name that none of them defines.
    pub fn check_names(&self, mistakes: &mut Mistakes) -> Result<()> {
        let mentions = self.mentions.as_deref().unwrap_or_default();
        let names = Names::of(&self.world, mentions)?;
        let compile_errors = std::mem::take(&mut mistakes.errors);
        let mut causes = Causes::default();
        let finished = names.add_errors(mentions, mistakes, &mut causes);
        let is_kept = |error: &Error| !causes.explain(error);
        mistakes.errors.splice(..0, compile_errors.into_iter().filter(is_kept));
        finished
    }
}

/// What the undefined names have done to the compilation, which needs no error of its own.
#[derive(Default)]
struct Causes<'w> {
    /// The places at which the operands of a form that is no call failed to compile.
    failed_operands: FxHashSet<Span>,
    /// The names that have been reported, by where they start.
    undefined: BTreeMap<u32, &'w str>,
}

impl Causes<'_> {
    fn explain(&self, error: &Error) -> bool {
        let Some(span) = error.span else { return false };
        // A macro that ran into one of the names has failed at the form around it.
        let mut names = self.undefined.range(span.start..span.end).map(|(_, name)| name);
        let has_run = !error.trace.is_empty();
        self.failed_operands.contains(&span)
            || has_run && names.any(|name| error.message.contains(&format!("`{name}`")))
    }
}

/// The names that the program and the library define.
struct Names<'w> {
    world: &'w World,
    defined: FxHashMap<Role, FxHashSet<String>>,
    /// Those that a form with an undefined operator, such as `define`, was meant to define.
    intended: FxHashSet<Symbol>,
    /// Where each of the program's macros is defined.
    macros: FxHashMap<Symbol, Vec<Span>>,
    /// A class with its own `not-found` or `init` gives meaning to names that nothing declares.
    takes_any_selector: bool,
    takes_any_initializer: bool,
}

impl<'w> Names<'w> {
    fn of(world: &'w World, mentions: &[Mention]) -> Result<Self> {
        let definitions = || mentions.iter().filter(|mention| mention.defines);
        let overrides = |selector| {
            definitions().any(|mention| mention.role == Role::Selector && mention.name == selector)
        };
        let mut names = Self {
            world,
            defined: FxHashMap::default(),
            intended: FxHashSet::default(),
            macros: FxHashMap::default(),
            takes_any_selector: overrides(Symbol::NOT_FOUND),
            takes_any_initializer: overrides(Symbol::INIT),
        };
        names.add_library();
        for &Mention { role, name, span, .. } in definitions() {
            world.check_interrupt()?;
            names.add(role, world.heap.name(name));
            if role == Role::Function && world.functions.macros.contains_key(&name) {
                names.macros.entry(name).or_default().push(span);
            }
        }
        for mention in mentions {
            let name = world.heap.name(mention.name);
            if let Some(call) = &mention.call
                && name.to_lowercase().starts_with("def")
                && !names.has_operator(name)
            {
                // A misspelt operator must not excuse itself.
                names.intended.extend(call.subject.filter(|&subject| subject != mention.name));
            }
        }
        Ok(names)
    }

    fn add_library(&mut self) {
        let world = self.world;
        world.operator_names().for_each(|name| self.add(Role::Function, name));
        world.variable_names().for_each(|name| self.add(Role::Variable, name));
        for class in world.classes.all().map(|class| &world.classes[class]) {
            self.add(Role::Class, world.heap.name(class.name));
            for slot in &class.slots {
                self.add(Role::Slot, world.heap.name(slot.spec.name));
            }
            for &selector in class.methods.keys() {
                self.add(Role::Selector, world.heap.name(selector));
            }
        }
    }

    fn add(&mut self, role: Role, name: &str) {
        self.defined.entry(role).or_default().insert(name.into());
        if role == Role::Slot {
            self.add(Role::Selector, name);
            self.add(Role::Selector, &format!("{name}!"));
        }
    }

    fn has(&self, role: Role, name: &str) -> bool {
        self.defined.get(&role).is_some_and(|names| names.contains(name))
    }

    fn text(&self, mention: &Mention) -> &'w str {
        self.world.heap.name(mention.name).trim_start_matches(':')
    }

    /// If a name is used and not defined: what it should have been, in words and as roles.
    fn lack(&self, mention: &Mention) -> Option<(&'static str, &'static [Role])> {
        let world = self.world;
        let (what, roles): (_, &[Role]) = match mention.role {
            _ if mention.defines || self.intended.contains(&mention.name) => return None,
            Role::Function if world.functions.is_private(mention.name) => return None,
            Role::Selector if self.takes_any_selector => return None,
            Role::Initializer(class)
                if self.takes_any_initializer || !self.has_class(world.heap.name(class)) =>
            {
                return None;
            }
            Role::Function => ("function", &[Role::Function]),
            Role::Variable => ("variable", &[Role::Variable]),
            Role::Field => ("slot or variable", &[Role::Slot, Role::Variable]),
            Role::Daemon => ("daemon", &[Role::Daemon, Role::Function]),
            Role::Rule => ("rule", &[Role::Rule]),
            Role::RuleBase => ("rule base", &[Role::RuleBase]),
            Role::Class => ("class", &[Role::Class]),
            Role::Selector => ("method or slot", &[Role::Selector, Role::Function]),
            Role::Slot | Role::Initializer(_) => ("slot", &[Role::Slot]),
        };
        let name = self.text(mention);
        (!roles.iter().any(|&role| self.has(role, name))).then_some((what, roles))
    }

    /// Adds the error of each mention, apart from those in the operands of a form that is no call.
    fn add_errors(
        &self,
        mentions: &[Mention],
        mistakes: &mut Mistakes,
        causes: &mut Causes<'w>,
    ) -> Result<()> {
        let mut next = 0;
        while let Some(mention) = mentions.get(next) {
            next += 1;
            let error = self.error(mention, mistakes.errors.len() < MOST_ADVISED);
            // A stop cuts the search for advice short, so that error is not kept.
            self.world.check_interrupt()?;
            if let Some(error) = error {
                mistakes.add(error)?;
                causes.undefined.insert(mention.span.start, self.text(mention));
            }
            if let Some(call) = &mention.call
                && self.is_no_call(mention, call, &mentions[call.operands.clone()])
            {
                causes.failed_operands.extend(call.failure);
                next = call.operands.end;
            }
        }
        Ok(())
    }

    fn error(&self, mention: &Mention, is_advised: bool) -> Option<Error> {
        if self.is_early_macro(mention) {
            return Some(self.world.early_macro(mention.name).at(mention.span));
        }
        let (what, roles) = self.lack(mention)?;
        let advice = is_advised.then(|| self.advice(mention, roles)).flatten();
        let message = format!("undefined {what} `{}`", self.text(mention));
        Some(Error::new(message).help(advice).at(mention.span))
    }

    fn advice(&self, mention: &Mention, roles: &[Role]) -> Option<String> {
        let (world, name) = (self.world, mention.name);
        let known = roles.iter().filter_map(|role| self.defined.get(role)).flatten();
        let known = known.take_while(|_| world.check_interrupt().is_ok());
        let nearest = suggest(self.text(mention), known);
        match mention.role {
            Role::Function => {
                let call = mention.call.as_ref().map(|call| call.form);
                world.function_advice(name, call, self).or(nearest)
            }
            Role::Variable | Role::Field => {
                world.variable_advice(name, Some(mention.span), self, nearest)
            }
            _ => nearest,
        }
    }

    /// Files are checked in another order than they run, so only a use and definitions that are all
    /// in one file show this.
    fn is_early_macro(&self, mention: &Mention) -> bool {
        let sources = &self.world.sources;
        let is_beside = |&place: &Span| sources.file(place) == sources.file(mention.span);
        mention.call.is_some()
            && self.macros.get(&mention.name).is_some_and(|places| places.iter().all(is_beside))
    }

    /// Whether a form that was compiled as a call was hardly meant as one, so that its operands are
    /// not expressions. One undefined name among them is more likely a slip of its own.
    fn is_no_call(&self, head: &Mention, call: &UnknownCall, operands: &[Mention]) -> bool {
        if self.macros.contains_key(&head.name) {
            return true;
        }
        if self.has_operator(self.text(head)) {
            return false;
        }
        let name = self.text(head).to_lowercase();
        let is_syntax = |name| self.world.is_syntax(name);
        let looks_like_syntax = || {
            name.starts_with("def")
                || name.starts_with("with-")
                || self.intended.contains(&head.name)
                || self.world.heap.symbols().find(&name).is_some_and(is_syntax)
                || LackingName::find(&name).is_some()
        };
        match operands.iter().filter_map(|operand| self.lack(operand)).take(2).count() {
            _ if call.failure.is_some() => true,
            0 => false,
            1 => looks_like_syntax(),
            _ => true,
        }
    }
}

impl Definitions for Names<'_> {
    fn has_operator(&self, name: &str) -> bool {
        self.has(Role::Function, name)
    }

    fn has_variable(&self, name: &str) -> bool {
        self.has(Role::Variable, name)
    }

    fn has_class(&self, name: &str) -> bool {
        self.has(Role::Class, name)
    }

    fn has_slot(&self, name: &str) -> bool {
        self.has(Role::Slot, name)
    }

    fn has_method(&self, name: &str) -> bool {
        let slot = name.strip_suffix('!').unwrap_or(name);
        self.has(Role::Selector, name) && !self.has_slot(slot)
    }
}
