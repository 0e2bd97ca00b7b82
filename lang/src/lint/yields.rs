//! What an expression gives, as far as its text tells.

use super::evidence::{Contents, Evidence, is_programs_own};
use super::pass::{Definition, Pass};
use super::vocabulary::Role;
use crate::tree::{Callee, Expr, Node, Primitive};
use cool_objects::Symbol;

/// How many nodes one question may look at. It bounds the time, and the depth of the recursion.
const MOST_NODES: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Yield {
    /// A term, a formula, a quantity or a choice, if the evidence holds.
    Believed(Option<Evidence>),
    /// Whatever this global holds.
    Global(Symbol),
    /// The value of `truth`, if the evidence holds.
    Truth(Option<Evidence>),
    /// Something that is `nil` at times by design, such as an optional argument or a look-up.
    MayBeNil,
    /// Neither a term nor a formula.
    Plain,
    Unknown,
}

impl Yield {
    /// The evidence on which it is a term or the like, if it is one.
    pub(super) fn if_believed(self) -> Option<Option<Evidence>> {
        match self {
            Self::Believed(evidence) => Some(evidence),
            Self::Global(name) => Some(Some(Evidence::AlwaysBelieved(name))),
            _ => None,
        }
    }

    /// What one of two branches gives.
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::MayBeNil, _) | (_, Self::MayBeNil) => Self::MayBeNil,
            (Self::Believed(None), Self::Believed(evidence))
            | (Self::Believed(evidence), Self::Believed(None)) => Self::Believed(evidence),
            _ => Self::Unknown,
        }
    }
}

impl Pass<'_> {
    pub(super) fn yield_of(&self, expr: Expr) -> Yield {
        self.yield_within(expr, &mut { MOST_NODES })
    }

    /// What a global that is set to the expression holds.
    pub(super) fn contents_of(&self, expr: Expr) -> Contents {
        let own = self.yield_of(expr);
        let holds_now =
            |evidence| self.knowledge.confirms(self.world, evidence, super::Extent::Part);
        match own {
            Yield::MayBeNil => Contents::MayBeNil,
            _ if own.if_believed().is_some_and(|evidence| evidence.is_none_or(holds_now)) => {
                Contents::Believed
            }
            _ => Contents::Unknown,
        }
    }

    /// Code in a function may run after another file has taken the name of the one that it calls.
    pub(super) fn evidence_for_call(&self, name: Symbol) -> Option<Evidence> {
        let may_be_taken =
            self.surroundings.is_in_function && !self.world.functions.is_private(name);
        may_be_taken.then_some(Evidence::LibraryFunction(name))
    }

    /// Whether it is a variable that moves along a list, as that of `dolist` does.
    fn is_cursor(&self, expr: Expr) -> bool {
        matches!(self.tree.node(expr), Node::Local(var) if self.tree.variables[var.0].assigned)
    }

    fn yield_within(&self, expr: Expr, nodes_left: &mut usize) -> Yield {
        let Some(left) = nodes_left.checked_sub(1) else { return Yield::MayBeNil };
        *nodes_left = left;
        let mut of = |expr: Expr| self.yield_within(expr, nodes_left);
        match self.tree.node(expr) {
            Node::Constant(value) if value.is_nil() => Yield::MayBeNil,
            Node::Constant(_) | Node::Lambda(_) | Node::Function(_) => Yield::Plain,
            Node::Global(name) if self.is_lasting(*name) => Yield::Global(*name),
            Node::Local(var) => match self.scratch.definitions[var.0] {
                Definition::Argument => Yield::Unknown,
                Definition::RestArgument => Yield::MayBeNil,
                Definition::Value(value) if self.tree.variables[var.0].assigned => {
                    of(value).or(Yield::Unknown)
                }
                Definition::Value(value) => of(value),
            },
            Node::SetLocal(_, last) | Node::Let(_, last) => of(*last),
            Node::Comparison { value, .. } => of(*value),
            // An exit from the block may give anything.
            Node::Block(_, body) => of(*body).or(Yield::Unknown),
            Node::Sequence(steps) => steps.last().map_or(Yield::MayBeNil, |&last| of(last)),
            Node::Or(operands) => {
                operands.last().map_or(Yield::MayBeNil, |&last| of(last).or(Yield::Unknown))
            }
            Node::Cond(clauses, otherwise) => {
                let branches = clauses.iter().take(MOST_NODES);
                branches.fold(of(*otherwise), |so_far, clause| so_far.or(of(clause.1)))
            }
            Node::Primitive(Primitive::Car, args) if self.is_cursor(args[0]) => Yield::Unknown,
            Node::Primitive(Primitive::Car | Primitive::Cdr | Primitive::Element, args) => {
                of(args[0]).or(Yield::Unknown)
            }
            Node::Primitive(Primitive::Not | Primitive::Eql | Primitive::Cons, _) => Yield::Plain,
            Node::Primitive(_, args) => computed_from(args, of),
            Node::Call(Callee::Named(function) | Callee::Library(function), args) => {
                let name = function.name();
                let evidence = self.evidence_for_call(name);
                match self.role_of(*function) {
                    Some(Role::Connective | Role::TermOfTerm | Role::Builder | Role::Source) => {
                        Yield::Believed(evidence)
                    }
                    Some(Role::List) => Yield::Unknown,
                    Some(Role::Truth) => Yield::Truth(evidence),
                    Some(Role::Comparison | Role::Arithmetic) => computed_from(args, of),
                    Some(Role::Accessor) => {
                        let parts = args.iter().take(MOST_NODES);
                        parts.fold(Yield::Unknown, |so_far, &arg| so_far.or(of(arg)))
                    }
                    None if is_programs_own(self.world, name) => {
                        match self.knowledge.functions.get(&name) {
                            Some(Contents::MayBeNil) | None => Yield::MayBeNil,
                            Some(_) => Yield::Unknown,
                        }
                    }
                    _ => Yield::MayBeNil,
                }
            }
            _ => Yield::MayBeNil,
        }
    }
}

/// A sum or a comparison is believed if any of its operands is.
fn computed_from(operands: &[Expr], mut of: impl FnMut(Expr) -> Yield) -> Yield {
    let mut outcome = Yield::Plain;
    for &operand in operands.iter().take(MOST_NODES) {
        match of(operand) {
            believed @ Yield::Believed(_) => return believed,
            Yield::Global(name) if matches!(outcome, Yield::Plain) => {
                outcome = Yield::Believed(Some(Evidence::AlwaysBelieved(name)));
            }
            _ => {}
        }
    }
    outcome
}
