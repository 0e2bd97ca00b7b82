//! What the library's functions do with their arguments, and what a call says of the program.

use super::classes::{Method, SLOT_CONDITION};
use super::evidence::{Contents, Evidence};
use super::pass::Pass;
use super::usage::{Demand, Usage};
use super::vocabulary::Role;
use super::warning::{AssumeOption, Finding};
use crate::bytecode::FunctionId;
use crate::tree::{Expr, Node};
use cool_objects::{Symbol, Value};

impl Pass<'_> {
    /// Notes a name that is quoted, sent or passed, and so may be used in any way.
    pub(super) fn meet(&mut self, name: Symbol) {
        self.use_slot_through(name);
        self.knowledge.sets_selector |= name == Symbol::BELIEF_SET_CLASS;
        if name == self.vocabulary.cheapest_repair {
            self.knowledge.read_options.insert(AssumeOption::Cost);
        } else if let Some(Role::Reads(option)) = self.vocabulary.role(name) {
            self.knowledge.read_options.insert(option);
        }
    }

    pub(super) fn meet_function(&mut self, function: FunctionId, result: Usage, expr: Expr) {
        let name = function.name();
        self.meet(name);
        let finding = match self.role_of(function) {
            Some(Role::Truth) if result == Usage::TEST => Finding::TruthAsTest,
            Some(Role::Connective) if result == Usage::DISCARDED => {
                Finding::DiscardedFormula(Some(name))
            }
            Some(Role::Eval | Role::Set | Role::Load) => {
                self.knowledge.has_hidden_code = true;
                return;
            }
            _ => return,
        };
        let evidence = self.evidence_for_call(name).into_iter().collect();
        self.suspicions.add(finding, self.span(expr), evidence);
    }

    fn check_options(&mut self, function: Symbol, options: &[Expr]) {
        for &keyword in options.iter().step_by(2) {
            let role = self.quoted_name(keyword).and_then(|name| self.vocabulary.role(name));
            if let Some(Role::Option(option)) = role
                && !self.knowledge.may_read(self.world, option)
            {
                let evidence = vec![Evidence::Unread(option), Evidence::LibraryFunction(function)];
                self.suspicions.add(Finding::UnreadOption(option), self.span(keyword), evidence);
            }
        }
    }

    /// Reads a call of one of the library's functions, whose arguments so far count as plain values.
    pub(super) fn visit_call(
        &mut self,
        call: Expr,
        name: Symbol,
        role: Role,
        args: &[Expr],
        usage: Usage,
    ) {
        if usage == Usage::DISCARDED {
            match role {
                Role::Connective | Role::TermOfTerm | Role::Builder => {
                    self.check_discarded(call, Some(name));
                }
                Role::Comparison => self.check_discarded(call, None),
                Role::Copying | Role::Sort if !args.is_empty() => {
                    self.check_lost_change(call, name, role);
                }
                _ => {}
            }
        }
        let Some((&first, rest)) = args.split_first() else { return };
        match role {
            Role::Connective => self.give_all(args, Usage::FORMULA),
            Role::Gate => self.give_all(args, Usage::TERM),
            Role::TakesFormula => {
                self.meet(name);
                self.give(first, Usage::FORMULA);
            }
            Role::TakesTerm | Role::TermOfTerm | Role::Truth => self.give(first, Usage::TERM),
            Role::Assume => {
                self.give(first, Usage::TERM);
                self.check_options(name, rest);
            }
            Role::Marker => {
                self.give(first, Demand { own: Usage::FORMULA, result: Usage::FORMULA })
            }
            Role::List => self.give_all(args, usage.of_members()),
            Role::CallsFirst => {
                let result = if usage == Usage::DISCARDED { usage } else { usage.of_members() };
                self.give(first, Demand::calling(result));
            }
            Role::Catch => {
                let catches_all = rest.first().and_then(|&flag| self.constant(flag));
                self.surroundings.catches_errors |= catches_all == Some(Value::T);
                self.give(first, Demand::calling(usage));
            }
            Role::Print => self.give_all(args, Usage::SHOWN),
            Role::ForEach => self.give(first, Demand::calling(Usage::DISCARDED)),
            Role::Filter => self.give(first, Demand::calling(Usage::TEST)),
            Role::LookUp if name == self.vocabulary.find_if => {
                self.give(first, Demand::calling(Usage::TEST));
            }
            Role::Apply => {
                self.give(first, Demand::calling(usage));
                if let Node::Function(function) = *self.tree.node(first)
                    && self.role_of(function) == Some(Role::Connective)
                {
                    self.give_all(rest, Usage::FORMULA);
                }
            }
            Role::Source => {
                let steps = rest.first().and_then(|&path| self.constant(path)).unwrap_or_default();
                let world = self.world;
                world
                    .heap
                    .iter(steps)
                    .filter_map(Value::as_symbol)
                    .for_each(|own| self.use_slot(own));
            }
            Role::Reads(_) => self.meet(name),
            Role::Eval => self.knowledge.has_hidden_code = true,
            Role::Set => match (self.quoted_name(first), rest) {
                (Some(global), &[value]) => self.set_global(global, value),
                _ => self.knowledge.has_hidden_code = true,
            },
            Role::Load => {
                // A check follows only a top-level form that names its file.
                let is_followed = self.constant(first).is_some()
                    && self.tree.nodes.last().is_some_and(|whole| whole.1 == self.span(call));
                self.knowledge.has_hidden_code |= self.is_checking && !is_followed;
            }
            _ => self.visit_definition(role, args),
        }
    }

    fn visit_definition(&mut self, role: Role, args: &[Expr]) {
        match (role, args) {
            (Role::DefinesProcedure, &[_, _, body, ..]) => {
                self.give(body, Demand::calling(Usage::DISCARDED));
            }
            (Role::Defun, &[name, function]) => {
                if let (Some(name), Node::Lambda(lambda)) =
                    (self.quoted_name(name), self.tree.node(function))
                {
                    let contents = self.contents_of(lambda.body).max(Contents::Unknown);
                    self.knowledge.functions.insert(name, contents);
                }
            }
            (Role::DefMethod, &[class, selector, function]) => {
                let is_init = self.quoted_name(selector) == Some(Symbol::INIT);
                let result = if is_init { Usage::DISCARDED } else { Usage::VALUE };
                self.give_method(class, selector, function, result);
            }
            (Role::DefConstraint, &[class, name, _, function, ..]) => {
                self.give_method(class, name, function, Usage::FORMULA);
            }
            (Role::DefClass, &[class, _, ref slots @ ..]) => {
                self.define_class(args);
                slots.iter().for_each(|&slot| self.visit_slot(class, slot));
            }
            _ => {}
        }
    }

    /// Visits the list that describes a slot at once, as only its class knows what the members are.
    fn visit_slot(&mut self, class: Expr, description: Expr) {
        let Node::Call(_, fields) = self.tree.node(description) else { return };
        self.skip(description);
        for (position, &field) in fields.iter().enumerate() {
            let result = if position == SLOT_CONDITION { Usage::FORMULA } else { Usage::VALUE };
            self.give_method(class, fields[0], field, result);
        }
    }

    fn give_method(&mut self, class: Expr, name: Expr, function: Expr, result: Usage) {
        let names = self.quoted_name(class).zip(self.quoted_name(name));
        let method = names.map(|(class, name)| Method { class, name });
        let outer = std::mem::replace(&mut self.surroundings.method, method);
        self.give(function, Demand::calling(result));
        self.surroundings.method = outer;
    }
}
