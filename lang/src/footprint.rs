//! What a piece of code reads, beside its arguments.
//!
//! The matcher may remember that a test failed only if it knows all that the test depends on. Each
//! test and each function has a footprint, and [`World::follow`] joins them through their calls.

use crate::World;
use crate::bytecode::FunctionId;
use crate::tree::{Binding, Callee, Expr, Node, Primitive, Tree, Var};
use cool_objects::Symbol;
use smallvec::SmallVec;

/// A test is followed through this many calls of the program's functions.
const MOST_CALLS: usize = 256;

/// The library's functions whose values depend on their arguments alone. None looks inside a vector, as
/// `length` can, since a vector may change while a variable keeps it.
const PURE: &str = "%append-all %as-test %block %check-shape %positive-step * + - / /= 1+ 1- < <= = > >= abs append ash atan atom caar \
    cadar caddr cadr car cdar cddr cdr ceiling char char-code char-equal char< char= char> \
    characterp class-of cons consp cos denominator eq eql equal evenp exp expt fifth first float \
    floatp floor fourth gcd getf integerp isqrt keywordp last lcm list list* listp log logand \
    logior logxor max min minusp mod not nth nthcdr null numberp numerator oddp plusp realp rem \
    rest round second signum sin sqrt string string-downcase string-equal string-upcase string/= \
    string< string<= string= string> string>= stringp symbol-name symbolp third truncate zerop";
/// The same holds of these with two arguments. A `:test` or a `:key` could name any function.
const PURE_WITHOUT_OPTIONS: &str = "assoc intersection member set-difference subsetp union";
/// And of these, unless they are given a vector.
const PURE_WITHOUT_VECTORS: &str = "count elt find length position reverse search";

/// A parameter, by its position, or else `None` for any other value.
type Argument = Option<usize>;

#[derive(Clone, Default)]
pub(crate) struct Footprint {
    /// Whether it may read more than is listed.
    pub(crate) is_open: bool,
    /// Whether it may look inside a vector that it is given.
    pub(crate) reads_vectors: bool,
    pub(crate) globals: Vec<Symbol>,
    /// The messages of no arguments that it sends, each after its receiver. Most read a slot.
    pub(crate) sends: Vec<(Argument, Symbol)>,
    pub(crate) calls: Vec<(FunctionId, SmallVec<[Argument; 2]>)>,
}

impl Footprint {
    /// The footprint of the last nodes of a tree. Variables from `first_own` on are declared in them.
    pub(crate) fn of(
        world: &World,
        tree: &Tree,
        first_node: usize,
        first_own: Var,
        parameters: &[Var],
    ) -> Self {
        let position = |var: Var| {
            parameters
                .iter()
                .position(|&own| own == var)
                .filter(|_| !tree.variables[var.0].assigned)
        };
        let argument = |&expr: &Expr| match *tree.node(expr) {
            Node::Local(var) => position(var),
            _ => None,
        };
        // A `gensym` is freed, and its number used again.
        let lasts = |name: Symbol| world.heap.symbols().is_permanent(name);
        let mut own = Self::default();
        for (node, _) in &tree.nodes[first_node..] {
            match *node {
                Node::Local(var) | Node::SetLocal(var, _) => {
                    own.is_open |= var < first_own && !parameters.contains(&var);
                }
                Node::Constant(value) if world.heap.as_vector(value).is_some() => {
                    own.is_open = true
                }
                Node::Global(name) if lasts(name) => own.globals.push(name),
                Node::Call(Callee::Send(selector), ref args)
                    if args.len() == 1 && lasts(selector) =>
                {
                    own.sends.push((argument(&args[0]), world.structures.plain_selector(selector)));
                }
                Node::Call(Callee::Named(function) | Callee::Library(function), ref args)
                    if lasts(function.name()) =>
                {
                    own.calls.push((function, args.iter().map(argument).collect()));
                }
                Node::Let(ref bindings, _) => {
                    own.is_open |= bindings.iter().any(|own| matches!(own.0, Binding::Dynamic(_)));
                }
                Node::Primitive(Primitive::Element | Primitive::SetElement, _)
                | Node::Global(_)
                | Node::SetGlobal(..)
                | Node::Field(..)
                | Node::SetField(..)
                | Node::Function(_)
                | Node::Call(..)
                | Node::Amb(_) => own.is_open = true,
                _ => {}
            }
        }
        own
    }
}

impl World {
    /// A footprint with those of the functions that it calls, as they are defined now. Its `calls` are
    /// all that are reached.
    pub(crate) fn follow(&self, start: &Footprint) -> Footprint {
        let (mut whole, mut next) = (start.clone(), 0);
        while let Some((function, arguments)) = whole.calls.get(next).cloned() {
            next += 1;
            let name = function.name();
            if function == FunctionId::library(name) || !self.functions.redefined.contains(&name) {
                let text = self.heap.name(name);
                let is_among = |names: &str| names.split_whitespace().any(|own| own == text);
                let has_options = arguments.len() > 2;
                let reads_vectors = is_among(PURE_WITHOUT_VECTORS);
                let is_known = reads_vectors || is_among(PURE_WITHOUT_OPTIONS);
                whole.reads_vectors |= reads_vectors;
                whole.is_open |= !is_among(PURE) && (has_options || !is_known);
                continue;
            }
            let Some(own) = self.functions.footprints.get(&name).filter(|_| next <= MOST_CALLS)
            else {
                whole.is_open = true;
                continue;
            };
            let passed = |parameter: &Argument| *arguments.get((*parameter)?)?;
            whole.is_open |= own.is_open;
            whole.globals.extend(&own.globals);
            whole.sends.extend(own.sends.iter().map(|(receiver, name)| (passed(receiver), *name)));
            for (callee, given) in &own.calls {
                let call = (*callee, given.iter().map(passed).collect());
                if !whole.calls.contains(&call) {
                    whole.calls.push(call);
                }
            }
        }
        whole
    }
}
