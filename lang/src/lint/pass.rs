//! One pass over the tree of a top-level form.
//!
//! Nodes lie children first, so going backwards meets each node after its parent has said what it
//! does with the value. It also meets every use of a variable before the form that the variable is
//! bound to. Nothing recurses.

use super::classes::Method;
use super::evidence::{Evidence, Knowledge, is_programs_own};
use super::logic::Watch;
use super::usage::{Demand, Usage};
use super::vocabulary::{Role, Vocabulary};
use super::warning::{Connective, Finding};
use super::yields::Yield;
use super::{Suspicions, TopLevel};
use crate::bytecode::FunctionId;
use crate::tree::{Binding, Callee, Expr, FactRead, Node, Primitive, Tree, Var};
use crate::{Span, World};
use cool_objects::{Symbol, Value};

/// Where a node stands.
#[derive(Clone, Copy)]
struct Context {
    demand: Demand,
    /// The variable that its value is bound to. The uses of that are then its demand.
    bound_to: Option<Var>,
    surroundings: Surroundings,
}

/// What a node is inside of. Its children are inside the same.
#[derive(Clone, Copy, Default)]
pub(super) struct Surroundings {
    pub(super) method: Option<Method>,
    pub(super) is_in_function: bool,
    /// Under a handler of all errors, a formula may be built only to see whether that fails.
    pub(super) catches_errors: bool,
}

/// Where a variable gets its first value.
#[derive(Clone, Copy)]
pub(super) enum Definition {
    Argument,
    RestArgument,
    Value(Expr),
}

/// The tables of a pass, which are kept to save allocating them for each form.
#[derive(Default)]
pub(super) struct Scratch {
    /// For each node. One that the expander made and then replaced has none.
    contexts: Vec<Option<Context>>,
    /// For each variable, what its uses so far demand. For a block's tag, what the block does.
    demands: Vec<Option<Demand>>,
    pub(super) definitions: Vec<Definition>,
}

pub(super) struct Pass<'a> {
    pub(super) world: &'a World,
    pub(super) tree: &'a Tree,
    pub(super) vocabulary: &'a Vocabulary,
    pub(super) is_checking: bool,
    pub(super) knowledge: &'a mut Knowledge,
    pub(super) suspicions: &'a mut Suspicions,
    pub(super) scratch: &'a mut Scratch,
    pub(super) watches: Vec<Watch>,
    /// Those of the node being visited.
    pub(super) surroundings: Surroundings,
}

fn refill<T: Clone>(table: &mut Vec<T>, length: usize, value: T) {
    const MOST_SPARE: usize = 1024;
    table.clear();
    table.shrink_to(length + MOST_SPARE);
    table.resize(length, value);
}

impl Pass<'_> {
    /// Reads the tree, and gives the operands to watch.
    pub(super) fn run(mut self, top_level: TopLevel) -> Vec<Watch> {
        let Tree { nodes, variables, .. } = self.tree;
        let Some((Node::Lambda(whole), _)) = nodes.last() else { return Vec::new() };
        refill(&mut self.scratch.contexts, nodes.len(), None);
        refill(&mut self.scratch.demands, variables.len(), None);
        self.find_definitions();
        self.check_fact_reads();
        let usage = if top_level == TopLevel::File { Usage::DISCARDED } else { Usage::SHOWN };
        self.give(whole.body, usage);
        for index in (0..nodes.len() - 1).rev() {
            let Some(context) = self.scratch.contexts[index] else { continue };
            self.surroundings = context.surroundings;
            let demand = context.bound_to.map_or(context.demand, |var| self.demand_of(var));
            self.visit(Expr(index), demand);
        }
        self.watches
    }

    fn find_definitions(&mut self) {
        let definitions = &mut self.scratch.definitions;
        refill(definitions, self.tree.variables.len(), Definition::Argument);
        for (node, _) in &self.tree.nodes {
            match node {
                Node::Let(bindings, _) => {
                    for &(binding, value) in bindings {
                        if let Binding::Lexical(var) = binding {
                            definitions[var.0] = Definition::Value(value);
                        }
                    }
                }
                Node::Lambda(lambda) if lambda.parameters.rest => {
                    let position = lambda.parameters.required + lambda.parameters.optional;
                    definitions[lambda.arguments[position].0] = Definition::RestArgument;
                }
                _ => {}
            }
        }
    }

    fn check_fact_reads(&mut self) {
        let classes = self
            .tree
            .fact_classes
            .iter()
            .filter(|&&own| self.world.heap.symbols().is_permanent(own));
        self.knowledge.fact_classes.extend(classes);
        for &FactRead { span, slot } in &self.tree.fact_reads {
            let evidence = slot.map(Evidence::SlotOfFact).into_iter().collect();
            self.suspicions.add(Finding::UnmatchedFact(slot), span, evidence);
        }
    }

    pub(super) fn span(&self, expr: Expr) -> Span {
        self.tree.nodes[expr.0].1
    }

    pub(super) fn constant(&self, expr: Expr) -> Option<Value> {
        match self.tree.node(expr) {
            Node::Constant(value) => Some(*value),
            _ => None,
        }
    }

    /// Whether a name may be remembered. A `gensym` is freed, and its number used again.
    pub(super) fn is_lasting(&self, name: Symbol) -> bool {
        self.world.heap.symbols().is_permanent(name)
    }

    pub(super) fn quoted_name(&self, expr: Expr) -> Option<Symbol> {
        self.constant(expr)?.as_symbol().filter(|&name| self.is_lasting(name))
    }

    /// The role of a function, unless the program has taken its name.
    pub(super) fn role_of(&self, function: FunctionId) -> Option<Role> {
        let name = function.name();
        let is_librarys =
            |_: &Role| function == FunctionId::library(name) || !is_programs_own(self.world, name);
        self.vocabulary.role(name).filter(is_librarys)
    }

    pub(super) fn give(&mut self, child: Expr, demand: impl Into<Demand>) {
        let (demand, surroundings) = (demand.into(), self.surroundings);
        self.scratch.contexts[child.0] = Some(Context { demand, bound_to: None, surroundings });
    }

    pub(super) fn give_all(&mut self, children: &[Expr], usage: Usage) {
        children.iter().for_each(|&child| self.give(child, usage));
    }

    /// Takes back what was given to a child, so that it is not visited.
    pub(super) fn skip(&mut self, child: Expr) {
        self.scratch.contexts[child.0] = None;
    }

    fn demand_of(&self, var: Var) -> Demand {
        let known = self.scratch.demands[var.0].filter(|_| !self.tree.variables[var.0].assigned);
        known.unwrap_or(Usage::VALUE.into())
    }

    fn add_demand(&mut self, var: Var, demand: Demand) {
        let known = &mut self.scratch.demands[var.0];
        *known = Some(known.map_or(demand, |known| known.and(demand)));
    }

    fn visit(&mut self, expr: Expr, demand: Demand) {
        let (usage, branch) = (demand.own, demand.of_branch());
        if usage.has(Usage::TEST) {
            self.check_test(expr);
        }
        match self.tree.node(expr) {
            Node::Constant(value) => value.as_symbol().into_iter().for_each(|own| self.meet(own)),
            Node::Function(function) => self.meet_function(*function, demand.result, expr),
            Node::Supplied(_) | Node::Global(_) => {}
            Node::Local(var) => {
                // A test of a variable is checked here, and says nothing of the branches of its value.
                let own = if usage == Usage::TEST { Usage::VALUE } else { branch.own };
                self.add_demand(*var, Demand { own, ..demand });
            }
            Node::SetLocal(var, value) => {
                let stored = self.scratch.demands[var.0].map_or(Usage::VALUE, |known| known.own);
                self.give(*value, stored.and(usage).and(Usage::VALUE));
            }
            Node::SetGlobal(name, value) => {
                self.set_global(*name, *value);
                self.give(*value, Usage::VALUE);
            }
            Node::Field(_, name) => self.use_slot(*name),
            Node::SetField(_, name, value) => {
                self.use_slot(*name);
                if *name == Symbol::BELIEF_SET_CLASS {
                    self.set_global(*name, *value);
                } else if let Some(method) = self.surroundings.method {
                    self.assign_field(method, *name, self.span(expr));
                }
                self.give(*value, Usage::VALUE);
            }
            Node::Lambda(lambda) => {
                self.surroundings.is_in_function = true;
                self.give(lambda.body, demand.result);
            }
            Node::Cond(clauses, otherwise) => {
                for &(test, consequent) in clauses {
                    self.give(test, Usage::TEST);
                    self.give(consequent, branch);
                }
                self.give(*otherwise, branch);
            }
            Node::And(operands) => {
                self.check_logic(expr, Connective::And, operands, usage);
                self.give_in_turn(operands, Usage::TEST, branch);
            }
            Node::Or(operands) => {
                self.check_logic(expr, Connective::Or, operands, usage);
                self.give_in_turn(operands, Usage::TEST.and(branch.own), branch);
            }
            Node::Sequence(steps) => self.give_in_turn(steps, Usage::DISCARDED, demand),
            Node::Let(bindings, body) => {
                bindings.iter().for_each(|&(binding, value)| self.bind(binding, value));
                self.give(*body, demand);
            }
            Node::While(test, body) => {
                self.give(*test, Usage::TEST);
                self.give(*body, Usage::DISCARDED);
            }
            Node::Times { count, body, .. } => {
                self.give(*count, Usage::VALUE);
                self.give(*body, Usage::DISCARDED);
            }
            Node::Block(tag, body) => {
                self.add_demand(*tag, branch);
                self.give(*body, branch);
            }
            Node::Exit(tag, value) => self.give(*value, self.demand_of(*tag)),
            Node::Amb(branches) => branches.iter().for_each(|&own| self.give(own, branch)),
            Node::Comparison { value, .. } => self.give(*value, usage),
            Node::Primitive(Primitive::Not, args) => {
                self.check_logic(expr, Connective::Not, args, usage);
                self.give_all(args, Usage::TEST);
            }
            Node::Primitive(Primitive::Cons, args) => self.give_all(args, usage.of_members()),
            Node::Primitive(primitive, args) => {
                if usage == Usage::DISCARDED && primitive.operator().is_some() {
                    self.check_discarded(expr, None);
                }
                self.give_all(args, Usage::VALUE);
            }
            Node::Call(callee, args) => {
                self.give_all(args, Usage::VALUE);
                match *callee {
                    Callee::Computed(function) => self.give(function, Demand::calling(branch.own)),
                    Callee::Send(selector) => {
                        self.meet(selector);
                        self.use_slot(selector);
                    }
                    Callee::Named(function) | Callee::Library(function) => {
                        if let Some(role) = self.role_of(function) {
                            self.visit_call(expr, function.name(), role, args, branch.own);
                        }
                    }
                }
            }
        }
    }

    fn give_in_turn(&mut self, exprs: &[Expr], earlier: Usage, of_last: Demand) {
        if let Some((&last, before)) = exprs.split_last() {
            self.give_all(before, earlier);
            self.give(last, of_last);
        }
    }

    fn bind(&mut self, binding: Binding, value: Expr) {
        self.give(value, Usage::VALUE);
        match binding {
            Binding::Dynamic(name) => self.set_global(name, value),
            Binding::Lexical(var) => {
                if let Some(context) = &mut self.scratch.contexts[value.0] {
                    context.bound_to = Some(var);
                }
            }
        }
    }

    pub(super) fn set_global(&mut self, name: Symbol, value: Expr) {
        if name == Symbol::BELIEF_SET_CLASS {
            self.knowledge.sets_selector |= self.constant(value) != Some(Value::NIL);
        } else if self.is_lasting(name) {
            self.knowledge.set_global(name, self.contents_of(value));
        }
    }

    fn check_test(&mut self, expr: Expr) {
        if matches!(self.tree.node(expr), Node::Call(..) | Node::Local(_))
            && let Yield::Truth(evidence) = self.yield_of(expr)
        {
            let evidence = evidence.into_iter().collect();
            self.suspicions.add(Finding::TruthAsTest, self.span(expr), evidence);
        }
    }

    pub(super) fn check_discarded(&mut self, expr: Expr, builder: Option<Symbol>) {
        if !self.surroundings.catches_errors
            && let Yield::Believed(evidence) = self.yield_of(expr)
        {
            let finding = Finding::DiscardedFormula(builder);
            self.suspicions.add(finding, self.span(expr), evidence.into_iter().collect());
        }
    }
}
