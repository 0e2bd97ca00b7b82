//! Lexical names, and which functions capture them.

use super::collector::Collector;
use super::{Expander, Syntax};
use crate::Result;
use crate::bytecode::Parameters;
use crate::mention::Role;
use crate::tree::{Binding, Expr, Lambda, Node, Var, Variable};
use cool_objects::{Symbol, Value};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Variable,
    Function,
    Block,
    Tag,
    /// The names that a `let` or a `flet` is about to bind. They serve only to give advice.
    ComingVariable,
    ComingFunction,
}

/// What a name stands for, if that is not a value in a register.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// The variable of a `collect ... into`.
    Collected(Collector),
    /// A tag of a `tagbody`, which is reached by leaving the block with this number.
    Tag {
        block: Var,
        number: usize,
    },
    Macro(Value),
    SymbolMacro(Syntax),
}

#[derive(Default)]
pub(super) struct Scope {
    meanings: FxHashMap<Var, Meaning>,
    names: FxHashMap<(Namespace, Symbol), Var>,
    shadowed: Vec<((Namespace, Symbol), Option<Var>)>,
    /// Inside a method: its receiver and its class.
    pub(super) method: Option<(Var, Symbol)>,
    pub(super) functions_entered: usize,
    pub(super) in_rule: bool,
}

impl Scope {
    pub(super) fn variables(&self) -> impl Iterator<Item = Symbol> {
        self.names.keys().filter(|key| key.0 == Namespace::Variable).map(|key| key.1)
    }

    pub(super) fn find(&self, namespace: Namespace, name: Symbol) -> Option<Var> {
        self.names.get(&(namespace, name)).copied()
    }

    pub(super) fn meaning(&self, namespace: Namespace, name: Symbol) -> Option<Meaning> {
        if self.meanings.is_empty() {
            return None;
        }
        self.meanings.get(&self.find(namespace, name)?).copied()
    }
}

/// Where a subexpression's nodes and variables begin.
#[derive(Clone, Copy)]
pub(super) struct TreePosition {
    pub(super) node: usize,
    pub(super) var: Var,
}

impl Expander<'_> {
    /// Forgets afterwards the names that `expand` declares.
    pub(super) fn scoped<R>(&mut self, expand: impl FnOnce(&mut Self) -> R) -> R {
        let (outer, method) = (self.scope.shadowed.len(), self.scope.method);
        let result = expand(self);
        for (key, old) in self.scope.shadowed.drain(outer..).rev() {
            match old {
                Some(var) => self.scope.names.insert(key, var),
                None => self.scope.names.remove(&key),
            };
        }
        self.scope.method = method;
        result
    }

    pub(super) fn new_var(&mut self) -> Var {
        self.tree.variables.push(Variable::default());
        Var(self.tree.variables.len() - 1)
    }

    pub(super) fn declare(&mut self, namespace: Namespace, name: Symbol, var: Var) {
        if namespace == Namespace::Variable
            && !self.in_library
            && !self.name(name).starts_with("#:")
        {
            self.tree.variables[var.0].name = Some(name);
        }
        let old = self.scope.names.insert((namespace, name), var);
        self.scope.shadowed.push(((namespace, name), old));
    }

    pub(super) fn give_meaning(&mut self, var: Var, meaning: Meaning) {
        // No register holds its value, so the stepper must not show one.
        self.tree.variables[var.0].name = None;
        self.scope.meanings.insert(var, meaning);
    }

    /// What the form stands for, if it is a name of a `symbol-macrolet`.
    pub(super) fn symbol_macro(&self, form: Syntax) -> Option<Syntax> {
        match self.scope.meaning(Namespace::Variable, form.value.as_symbol()?)? {
            Meaning::SymbolMacro(expansion) => Some(expansion),
            _ => None,
        }
    }

    /// Like [`temporary`](Self::temporary), for a value that is used before anything is assigned.
    pub(super) fn held(&mut self, value: Expr, bindings: &mut Vec<(Binding, Expr)>) -> Var {
        match *self.tree.node(value) {
            Node::Local(var) => var,
            _ => self.temporary(value, bindings),
        }
    }

    /// Adds to `bindings` a variable that only the compiler can name.
    pub(super) fn temporary(&mut self, value: Expr, bindings: &mut Vec<(Binding, Expr)>) -> Var {
        let var = self.new_var();
        bindings.push((Binding::Lexical(var), value));
        var
    }

    pub(super) fn local(&mut self, var: Var) -> Expr {
        self.node(Node::Local(var))
    }

    pub(super) fn set_local(&mut self, var: Var, value: Expr) -> Expr {
        self.tree.variables[var.0].assigned = true;
        self.node(Node::SetLocal(var, value))
    }

    /// The receiver, if `name` could be one of its slots. Only the running method can tell: the
    /// receiver may be of a subclass, or of a class that has since been redefined.
    pub(super) fn receiver_for(&self, name: Symbol) -> Option<Var> {
        let is_free =
            self.scope.find(Namespace::Variable, name).is_none() && !self.world().is_constant(name);
        self.scope.method.filter(|_| is_free).map(|(receiver, _)| receiver)
    }

    pub(super) fn variable(&mut self, name: Symbol) -> Expr {
        if let Some(Meaning::Collected(list)) = self.scope.meaning(Namespace::Variable, name) {
            list.read(self)
        } else if let Some(var) = self.scope.find(Namespace::Variable, name) {
            self.local(var)
        } else if self.world().is_constant(name) {
            self.constant(name)
        } else if let Some(receiver) = self.receiver_for(name) {
            self.mention(Role::Field, name, self.span, false);
            self.note_variable_clue(name);
            self.node(Node::Field(receiver, name))
        } else {
            self.mention(Role::Variable, name, self.span, false);
            self.note_variable_clue(name);
            self.node(Node::Global(name))
        }
    }

    pub(super) fn assign(&mut self, target: Syntax, value: Expr) -> Result<Expr> {
        let name = self.symbol(target, "a variable to assign")?;
        if let Some(Meaning::Collected(list)) = self.scope.meaning(Namespace::Variable, name) {
            return Ok(list.write(self, value));
        }
        if let Some(var) = self.scope.find(Namespace::Variable, name) {
            return Ok(self.set_local(var, value));
        }
        self.mention(Role::Variable, name, target.span, true);
        Ok(self.node(match self.receiver_for(name) {
            Some(receiver) => Node::SetField(receiver, name, value),
            None => Node::SetGlobal(name, value),
        }))
    }

    pub(super) fn start(&self) -> TreePosition {
        TreePosition { node: self.tree.nodes.len(), var: Var(self.tree.variables.len()) }
    }

    /// The variables that were declared before `start` and are used after it. With `tags_only`,
    /// only the tags of blocks are listed.
    pub(super) fn free_variables(&self, start: TreePosition, tags_only: bool) -> Vec<Var> {
        let used = self.tree.nodes[start.node..].iter().filter_map(|(node, _)| match *node {
            Node::Exit(tag, _) => Some(tag),
            _ if tags_only => None,
            Node::Local(var) | Node::SetLocal(var, _) => Some(var),
            Node::Field(var, _) | Node::SetField(var, ..) => Some(var),
            _ => None,
        });
        let mut free: Vec<_> = used.filter(|&var| var < start.var).collect();
        free.sort_unstable();
        free.dedup();
        free
    }

    /// Makes a function of all that was expanded since `start`.
    pub(super) fn close(
        &mut self,
        start: TreePosition,
        name: Value,
        arguments: Vec<Var>,
        body: Expr,
    ) -> Expr {
        let parameters = Parameters { required: arguments.len(), ..Parameters::default() };
        self.close_with(start, Lambda { name, parameters, arguments, captures: Vec::new(), body })
    }

    pub(super) fn close_with(&mut self, start: TreePosition, mut lambda: Lambda) -> Expr {
        lambda.captures = self.free_variables(start, false);
        // An argument that was declared before `start` looks like a free variable, but is not
        // captured.
        for argument in lambda.arguments.iter().filter(|&&argument| argument < start.var) {
            lambda.captures.retain(|var| var != argument);
        }
        for var in &lambda.captures {
            self.tree.variables[var.0].captured = true;
        }
        self.node(Node::Lambda(Box::new(lambda)))
    }

    pub(super) fn thunk(&mut self, forms: &[Syntax]) -> Result<Expr> {
        let start = self.start();
        let body = self.body(forms)?;
        Ok(self.close(start, Symbol::LAMBDA.into(), Vec::new(), body))
    }

    /// Binds around `body`. A jump cannot leave a dynamic binding, so blocks left from within
    /// one are made to escape.
    pub(super) fn bind(
        &mut self,
        start: TreePosition,
        bindings: Vec<(Binding, Expr)>,
        body: Expr,
    ) -> Expr {
        if bindings.iter().any(|(binding, _)| matches!(binding, Binding::Dynamic(_))) {
            for tag in self.free_variables(start, true) {
                self.tree.variables[tag.0].captured = true;
            }
        }
        if bindings.is_empty() { body } else { self.node(Node::Let(bindings, body)) }
    }

    pub(super) fn block(
        &mut self,
        name: Symbol,
        body: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        self.tagged_block(name, |this, _| body(this))
    }

    /// A block whose body is given its tag.
    pub(super) fn tagged_block(
        &mut self,
        name: Symbol,
        body: impl FnOnce(&mut Self, Var) -> Result<Expr>,
    ) -> Result<Expr> {
        let tag = self.new_var();
        let start = self.start();
        let body = self.scoped(|this| {
            this.declare(Namespace::Block, name, tag);
            body(this, tag)
        })?;
        if !self.tree.variables[tag.0].captured {
            return Ok(self.node(Node::Block(tag, body)));
        }
        let shown = if self.name(name).starts_with('%') { Symbol::NIL } else { name };
        let function = self.close(start, shown.into(), vec![tag], body);
        Ok(self.call_library("%block", vec![function]))
    }

    /// Leaves a block with `nil` if the truth of the test is `when`.
    pub(super) fn exit_if(&mut self, test: Expr, when: bool, block: Var) -> Expr {
        let [value, stay] = [self.constant(Value::NIL), self.constant(Value::NIL)];
        let leave = self.node(Node::Exit(block, value));
        let (if_true, if_nil) = if when { (leave, stay) } else { (stay, leave) };
        self.node(Node::Cond(vec![(test, if_true)], if_nil))
    }

    /// Evaluates `first`, then the `rest`, and gives the value of the first.
    pub(super) fn keep_first(&mut self, first: Expr, mut rest: Vec<Expr>) -> Expr {
        let mut bindings = Vec::new();
        let kept = self.temporary(first, &mut bindings);
        rest.push(self.local(kept));
        let body = self.node(Node::Sequence(rest));
        self.node(Node::Let(bindings, body))
    }
}
