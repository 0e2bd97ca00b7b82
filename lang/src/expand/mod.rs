//! Forms to trees: expands macros, checks syntax and resolves names.

mod assignments;
mod backquote;
mod binding;
mod calls;
mod collector;
mod conditions;
mod control;
mod declarations;
mod definitions;
mod design;
mod extended_loop;
mod formulas;
mod inspecting;
mod jumps;
mod lambda_list;
mod local_macros;
mod loops;
mod objects;
mod places;
mod reactions;
mod rules;
mod scope;
mod slots;
mod structures;
mod unknown;

pub use slots::slot_words;

pub(crate) use calls::{PRIMITIVES, primitive_name};

use crate::bytecode::{Continuation, FunctionId};
use crate::limits::with_stack;
use crate::mention::{Mention, Role};
use crate::reader::{PairSpans, too_deep};
use crate::tree::{Binding, Callee, Expr, Node, Tree};
use crate::{Error, Form, Result, Span, World};
use binding::Signature;
use cool_budget::Claim;
use cool_objects::{Symbol, Value};
use rustc_hash::FxHashMap;
use scope::Scope;
use std::cell::Cell;

/// A form, and the place in the source at which its errors are reported.
#[derive(Clone, Copy)]
pub(crate) struct Syntax {
    value: Value,
    span: Span,
}

/// An operator that the compiler itself knows.
pub(crate) struct SpecialForm {
    usage: &'static str,
    doc: &'static str,
    operands: (usize, usize),
    expand: fn(&mut Expander, &[Syntax]) -> Result<Expr>,
}

const MANY: usize = usize::MAX;

impl SpecialForm {
    const fn new(
        usage: &'static str,
        doc: &'static str,
        operands: (usize, usize),
        expand: fn(&mut Expander, &[Syntax]) -> Result<Expr>,
    ) -> Self {
        Self { usage, doc, operands, expand }
    }

    pub(crate) fn name(&self) -> &'static str {
        self.usage[1..].split([' ', ')']).next().unwrap_or_default()
    }
}

pub(crate) fn all_special_forms() -> impl Iterator<Item = &'static SpecialForm> {
    [backquote::FORMS, binding::FORMS, calls::FORMS, control::FORMS, definitions::FORMS]
        .into_iter()
        .chain([loops::FORMS, objects::FORMS, places::FORMS, reactions::FORMS, rules::FORMS])
        .chain([design::FORMS, inspecting::FORMS, structures::FORMS])
        .chain([assignments::FORMS, declarations::FORMS, jumps::FORMS, local_macros::FORMS])
        .flatten()
}

/// The name, usage and description of each form that the compiler itself knows.
pub fn special_forms() -> impl Iterator<Item = [&'static str; 3]> {
    all_special_forms().map(|form| [form.name(), form.usage, form.doc])
}

/// What the expander needs of whoever runs code, since a macro is a function that runs while a form
/// is being expanded. Running or compiling anything may collect garbage.
pub(crate) trait Evaluator {
    fn world(&self) -> &World;

    fn world_mut(&mut self) -> &mut World;

    /// Keeps a value alive until the expansion has ended.
    fn keep(&mut self, value: Value);

    /// Calls a macro's function.
    fn call(&mut self, function: Value, args: &[Value]) -> Result<Value>;

    /// The function that a `defmacro` form defines.
    fn compile_macro(&mut self, form: &Form) -> Result<Value>;

    /// The function of the library's macro of this name, if there is one.
    fn library_macro(&mut self, name: Symbol) -> Result<Option<Value>>;

    /// Where to note the names that are defined and used. There is such a list only in a check.
    fn mentions(&mut self) -> Option<&mut Vec<Mention>>;

    /// How much Rust stack is in use already, in levels of the expander.
    fn rust_depth(&self) -> usize;
}

pub(crate) struct Expander<'m> {
    evaluator: &'m mut dyn Evaluator,
    tree: Tree,
    scope: Scope,
    spans: FxHashMap<Value, PairSpans>,
    /// The form being expanded, which new nodes are blamed on.
    span: Span,
    depth: usize,
    /// Library code sees the library's functions, whatever programs define.
    in_library: bool,
    /// The memory claimed for the tree. A small form with shared parts can expand to a tree of any
    /// size.
    claim: Claim,
    /// How many parts have been listed for the forms that are being expanded.
    open_parts: Cell<usize>,
}

/// What to make of a form.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// A function of no arguments that evaluates it.
    Evaluate,
    /// The function that it, a `defun` or a `defmacro`, defines.
    Definition,
}

/// Expands a form to a tree whose last node is a function that captures nothing. The caller keeps
/// the form alive.
pub(crate) fn expand(evaluator: &mut dyn Evaluator, form: &Form, goal: Goal) -> Result<Tree> {
    let world = evaluator.world();
    let mut spans = FxHashMap::with_capacity_and_hasher(form.spans.len(), Default::default());
    for &(pair, places) in &form.spans {
        world.check_interrupt().map_err(|error| error.at(form.span))?;
        spans.insert(pair, places);
    }
    let mut expander = Expander {
        in_library: !world.sources.is_users(form.span),
        claim: world.budget().claim(),
        evaluator,
        tree: Tree::default(),
        scope: Scope::default(),
        spans,
        span: form.span,
        depth: 0,
        open_parts: Cell::new(0),
    };
    let syntax = Syntax { value: form.value, span: form.span };
    match goal {
        Goal::Evaluate => {
            let start = expander.start();
            let body = expander.expr(syntax)?;
            // The last call must not be a tail call, so that the form stays in every call trace.
            expander.tree.continuations.insert(body, Continuation::Passes);
            let body = expander.keep_first(body, Vec::new());
            expander.close(start, Value::NIL, Vec::new(), body)
        }
        Goal::Definition => {
            let parts = expander.parts(syntax, "a definition")?;
            let signature = expander.signature(parts[1], parts[2])?;
            expander.function(Signature { is_macro: true, ..signature }, &parts[3..])?
        }
    };
    Ok(expander.tree)
}

impl Expander<'_> {
    fn world(&self) -> &World {
        self.evaluator.world()
    }

    fn world_mut(&mut self) -> &mut World {
        self.evaluator.world_mut()
    }

    fn name(&self, symbol: Symbol) -> &str {
        self.world().heap.name(symbol)
    }

    fn intern(&mut self, name: &str) -> Symbol {
        self.world_mut().heap.intern(name)
    }

    /// Whether the form is the symbol of this name.
    fn is(&self, form: Syntax, name: &str) -> bool {
        form.value.as_symbol().is_some_and(|symbol| self.name(symbol) == name)
    }

    fn expected(&self, what: &str, form: Syntax) -> Error {
        self.world().expected(what, form.value).at(form.span)
    }

    fn symbol(&self, form: Syntax, what: &str) -> Result<Symbol> {
        let is_name = |&symbol: &Symbol| !self.world().is_constant(symbol);
        form.value.as_symbol().filter(is_name).ok_or_else(|| self.expected(what, form))
    }

    /// The elements of a list, and its last tail.
    fn dotted_parts(&self, form: Syntax) -> (Vec<Syntax>, Syntax) {
        let (mut parts, mut rest) = (Vec::new(), form.value);
        while let Some((value, tail)) = self.world().heap.as_cons(rest) {
            let own = || self.spans.get(&value).map_or(form.span, |spans| spans.list);
            parts.push(Syntax {
                value,
                span: self.spans.get(&rest).map_or_else(own, |spans| spans.head),
            });
            rest = tail;
        }
        self.open_parts.set(self.open_parts.get() + parts.len());
        (parts, Syntax { value: rest, ..form })
    }

    fn parts(&self, form: Syntax, what: &str) -> Result<Vec<Syntax>> {
        self.world().check_interrupt()?;
        let (parts, tail) = self.dotted_parts(form);
        if tail.value.is_nil() { Ok(parts) } else { Err(self.expected(what, form)) }
    }

    fn node(&mut self, node: Node) -> Expr {
        self.tree.nodes.push((node, self.span));
        Expr(self.tree.nodes.len() - 1)
    }

    fn constant(&mut self, value: impl Into<Value>) -> Expr {
        self.node(Node::Constant(value.into()))
    }

    fn call_library(&mut self, name: &str, args: Vec<Expr>) -> Expr {
        let function = FunctionId::library(self.intern(name));
        self.node(Node::Call(Callee::Library(function), args))
    }

    fn mention(&mut self, role: Role, name: Symbol, span: Span, defines: bool) {
        if let Some(mentions) = self.evaluator.mentions()
            && !self.in_library
        {
            mentions.push(Mention { role, name, span, defines, call: None });
        }
    }

    /// Runs one level deeper, blaming `span`.
    fn nested<R>(&mut self, span: Span, expand: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        let limit = self.world().limits.nesting;
        if self.depth >= limit && !self.in_library {
            let help = "is a macro expanding into itself?";
            return Err(too_deep(limit).help(help.to_owned()).at(span));
        }
        let outer = std::mem::replace(&mut self.span, span);
        self.depth += 1;
        let outer_parts = self.open_parts.get();
        let result = with_stack(self.depth + self.evaluator.rust_depth(), || {
            self.claim_memory()?;
            let expanded = expand(self)?;
            self.claim_memory().map(|()| expanded)
        });
        self.open_parts.set(outer_parts);
        self.depth -= 1;
        self.span = outer;
        result.map_err(|error| error.at(span))
    }

    fn claim_memory(&mut self) -> Result<()> {
        let spans = self.spans.len() * size_of::<(Value, PairSpans)>();
        let parts = self.open_parts.get() * size_of::<Syntax>();
        Ok(self.claim.resize(self.tree.bytes() + spans + parts)?)
    }

    fn expr(&mut self, form: Syntax) -> Result<Expr> {
        self.nested(form.span, |this| match form.value.as_symbol() {
            Some(name) => match this.symbol_macro(form) {
                Some(expansion) => this.expr(expansion),
                None => this.check_rule_variable(name).map(|()| this.variable(name)),
            },
            None if form.value.is_cons() => this.operation(form),
            None => Ok(this.constant(form.value)),
        })
    }

    fn exprs(&mut self, forms: &[Syntax]) -> Result<Vec<Expr>> {
        forms.iter().map(|&form| self.expr(form)).collect()
    }

    fn optional_expr(&mut self, form: Option<&Syntax>) -> Result<Expr> {
        match form {
            Some(&form) => self.expr(form),
            None => Ok(self.constant(Value::NIL)),
        }
    }

    fn body(&mut self, forms: &[Syntax]) -> Result<Expr> {
        let exprs = self.exprs(forms)?;
        Ok(self.node(Node::Sequence(exprs)))
    }

    /// The steps, among bindings that are all lexical.
    fn sequence(&mut self, bindings: Vec<(Binding, Expr)>, steps: Vec<Expr>) -> Expr {
        let body = self.node(Node::Sequence(steps));
        self.bind(self.start(), bindings, body)
    }
}
