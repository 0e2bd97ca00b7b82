//! Trees to bytecode.
//!
//! Registers are allotted like a stack: whatever is live lies below `next`, which is what lets
//! a choice point or a call keep a frame by its first registers alone.

mod branches;
mod calls;
mod parts;
mod primitives;
mod values;

use crate::bytecode::{
    Address, Code, Entry, FIRST_ARGUMENT, Home, Local, Op, Packed, Program, Reg,
};
use crate::limits::with_stack;
use crate::tree::{Binding, Expr, Lambda, Node, Tree, Var};
use crate::{Error, Result, Span, World};
use cool_objects::Value;
use rustc_hash::FxHashMap;

/// Leaves room for the machine to build a frame past the last register.
const MOST_REGISTERS: usize = Reg::MAX as usize - 8;

/// Where an expression's value goes. A register may be written before the value is complete.
#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Nowhere,
    Register(Reg),
    Caller,
}

/// Jumps that wait for their target.
type Label = Vec<usize>;

struct Generator<'a> {
    tree: &'a Tree,
    program: &'a mut Program,
    world: &'a mut World,
    ops: Vec<Op>,
    spans: Vec<Span>,
    span: Span,
    next: usize,
    registers: usize,
    homes: FxHashMap<Var, Home>,
    blocks: FxHashMap<Var, (Destination, Label)>,
    continuations: values::Continuations,
    parts: Vec<(parts::Part, Reg)>,
    depth: usize,
    /// The named variables in scope, and those whose scope has ended.
    open_locals: Vec<Local>,
    locals: Vec<Local>,
    early_calls: Vec<std::ops::Range<Address>>,
}

/// Compiles the function that is a tree's last node, and returns it as a closure.
pub(crate) fn generate(
    tree: &Tree,
    program: &mut Program,
    world: &mut World,
    depth: usize,
) -> Result<Value> {
    let Some((Node::Lambda(lambda), span)) = tree.nodes.last() else {
        unreachable!("`expand` makes a function")
    };
    let code = Generator::compile(tree, program, world, lambda, *span, depth)?;
    Ok(world.heap.closure(code, &[]))
}

impl<'a> Generator<'a> {
    fn compile(
        tree: &'a Tree,
        program: &'a mut Program,
        world: &'a mut World,
        lambda: &Lambda,
        span: Span,
        depth: usize,
    ) -> Result<u32> {
        let captured = lambda.captures.iter().enumerate();
        let homes = captured.map(|(index, &var)| (var, Home::Captured(index as u16))).collect();
        let (ops, spans, blocks, open_locals, locals) = Default::default();
        let next = FIRST_ARGUMENT.into();
        let mut this = Self {
            tree,
            program,
            world,
            ops,
            spans,
            span,
            next,
            registers: next,
            homes,
            blocks,
            continuations: Default::default(),
            parts: Vec::new(),
            depth,
            open_locals,
            locals,
            early_calls: Vec::new(),
        };
        lambda.captures.iter().for_each(|&var| this.open_scope(var));
        for &argument in &lambda.arguments {
            let register = this.allot();
            this.settle(argument, register);
        }
        this.expr(lambda.body, Destination::Caller)?;
        this.install(lambda)
    }

    fn install(mut self, lambda: &Lambda) -> Result<u32> {
        if self.registers > MOST_REGISTERS {
            let message = format!(
                "this form needs more than {MOST_REGISTERS} variables and arguments at once"
            );
            return Err(Error::limit(message)
                .help("quote long constant lists".to_owned())
                .at(self.span));
        }
        let address = self.program.add(&self.ops, &self.spans, &self.continuations.of_calls);
        self.close_scopes(0);
        self.locals.sort_by_key(|local| local.scope.start);
        self.locals
            .iter_mut()
            .for_each(|local| local.scope = local.scope.start + address..local.scope.end + address);
        let constants = self.constants(lambda);
        let index = self.world.heap.code(constants);
        self.world.heap.charge(self.ops.len() * Program::INSTRUCTION_BYTES);
        let parameters = lambda.parameters.clone();
        let is_simple =
            parameters.required == lambda.arguments.len() && parameters.keywords.is_none();
        let count = if is_simple { parameters.required as u32 } else { Entry::NEVER.count };
        let code = Code {
            entry: Entry { address, count },
            length: self.ops.len() as Address,
            registers: self.registers,
            parameters,
            name: lambda.name,
            locals: self.locals,
            early_calls: self.early_calls,
        };
        self.world.functions.set_code(index as usize, code);
        Ok(index)
    }

    /// What must live as long as the function: the values and names that it mentions, the code of
    /// the functions inside it, and its source text.
    fn constants(&mut self, lambda: &Lambda) -> Box<[Value]> {
        let heap = &mut self.world.heap;
        let mentioned = self.ops.iter().filter_map(|op| op.mentioned());
        let names = self.locals.iter().map(|local| local.name.into()).chain([lambda.name]);
        let can_be_freed = |value: &Value| match value.as_symbol() {
            Some(name) => !heap.symbols().is_permanent(name),
            None => value.as_fixnum().is_none(),
        };
        let mut constants: Vec<_> = mentioned.chain(names).filter(can_be_freed).collect();
        for op in &self.ops {
            if let Op::Closure { code, .. } = *op {
                constants.push(heap.closure(code, &[]));
            }
        }
        constants.push(self.span.to_value());
        constants.into()
    }

    fn emit(&mut self, op: Op) {
        self.ops.push(op);
        self.spans.push(self.span);
    }

    fn allot(&mut self) -> Reg {
        self.next += 1;
        self.registers = self.registers.max(self.next);
        (self.next - 1).min(MOST_REGISTERS) as Reg
    }

    /// Makes `register`, which holds the variable's first value, its home.
    fn settle(&mut self, var: Var, register: Reg) {
        self.homes.insert(var, Home::Register(register));
        if self.tree.variables[var.0].lives_in_cell() {
            self.emit(Op::MakeCell { at: register });
        }
        self.open_scope(var);
    }

    fn open_scope(&mut self, var: Var) {
        let (home, start) = (self.homes[&var], self.ops.len() as Address);
        self.open_locals.extend(self.tree.variables[var.0].name.map(|name| Local {
            name,
            home,
            scope: start..start,
        }));
    }

    fn close_scopes(&mut self, kept: usize) {
        let end = self.ops.len() as Address;
        self.locals.extend(
            self.open_locals
                .drain(kept..)
                .map(|local| Local { scope: local.scope.start..end, ..local }),
        );
    }

    /// The register that is the variable itself, if it has one.
    fn own_register(&self, var: Var) -> Option<Reg> {
        match self.homes[&var] {
            Home::Register(register) if !self.tree.variables[var.0].lives_in_cell() => {
                Some(register)
            }
            _ => None,
        }
    }

    /// A register with the variable's cell, or with its value if it needs no cell.
    fn storage(&mut self, var: Var) -> Reg {
        match self.homes[&var] {
            Home::Register(register) => register,
            Home::Captured(index) => {
                let to = self.allot();
                self.emit(Op::Captured { to, index });
                to
            }
        }
    }

    fn read(&mut self, var: Var, to: Reg) {
        let op = match self.homes[&var] {
            _ if self.tree.variables[var.0].lives_in_cell() => {
                Op::Cell { to, cell: self.storage(var) }
            }
            Home::Register(from) => Op::Move { to, from },
            Home::Captured(index) => Op::Captured { to, index },
        };
        self.emit(op);
    }

    fn variable(&mut self, var: Var) -> Reg {
        self.own_register(var).unwrap_or_else(|| {
            let to = self.allot();
            self.read(var, to);
            to
        })
    }

    /// A register that holds the value of `expr` while the `later` operands are evaluated.
    fn operand(&mut self, expr: Expr, later: &[Expr]) -> Result<Reg> {
        if let Node::Local(var) = *self.tree.node(expr)
            && let Some(register) = self.own_register(var)
            && (!self.tree.variables[var.0].assigned
                || later.iter().all(|&expr| self.assigns_nothing(expr, 3)))
        {
            return Ok(register);
        }
        self.kept_part(expr).map_or_else(|| self.fresh(expr), Ok)
    }

    /// It looks only a few levels into the expression, and answers `false` when it cannot tell.
    fn assigns_nothing(&self, expr: Expr, levels: usize) -> bool {
        match self.tree.node(expr) {
            Node::Constant(_) | Node::Local(_) | Node::Global(_) | Node::Field(..) => true,
            Node::Call(crate::tree::Callee::Computed(_), _) => false,
            Node::Primitive(_, args) | Node::Call(_, args) => {
                levels > 0 && args.iter().all(|&arg| self.assigns_nothing(arg, levels - 1))
            }
            _ => false,
        }
    }

    fn fresh(&mut self, expr: Expr) -> Result<Reg> {
        let register = self.allot();
        self.expr(expr, Destination::Register(register))?;
        Ok(register)
    }

    /// Passes the value in a register to its destination.
    fn deliver(&mut self, from: Reg, destination: Destination) {
        match destination {
            Destination::Register(to) if to != from => self.emit(Op::Move { to, from }),
            Destination::Caller => self.emit(Op::Return { from }),
            _ => {}
        }
    }

    /// Emits the instruction that computes a value into a register, and passes the value to its
    /// destination.
    fn produce(&mut self, destination: Destination, op: impl FnOnce(Reg) -> Op) {
        let to = self.register_for(destination);
        self.emit(op(to));
        self.deliver(to, destination);
    }

    fn register_for(&mut self, destination: Destination) -> Reg {
        if let Destination::Register(register) = destination { register } else { self.allot() }
    }

    fn constant(&mut self, value: Value, destination: Destination) {
        let value = Packed::new(value);
        match destination {
            Destination::Nowhere => {}
            Destination::Register(to) => self.emit(Op::Load { to, value }),
            Destination::Caller => self.emit(Op::ReturnConstant { value }),
        }
    }

    /// Generates one node, blaming its span and freeing its registers afterwards.
    fn within(
        &mut self,
        expr: Expr,
        generate: impl FnOnce(&mut Self, &'a Node) -> Result<()>,
    ) -> Result<()> {
        let (node, span) = &self.tree.nodes[expr.0];
        self.world.check_interrupt().map_err(|error| error.at(*span))?;
        let outer = (self.next, self.span, self.depth);
        (self.span, self.depth) = (*span, self.depth + 1);
        let (in_scope, parts) = (self.open_locals.len(), self.parts.len());
        let result = with_stack(self.depth, || generate(self, node));
        if self.open_locals.len() > in_scope {
            self.close_scopes(in_scope);
        }
        self.parts.truncate(parts);
        (self.next, self.span, self.depth) = outer;
        result
    }

    fn expr(&mut self, expr: Expr, destination: Destination) -> Result<()> {
        self.within(expr, |this, node| {
            let continuation = this.continuation(expr, destination);
            this.hand_on(node, continuation, destination);
            match *node {
                Node::Constant(value) => this.constant(value, destination),
                Node::Local(var) => match destination {
                    Destination::Nowhere => {}
                    Destination::Register(to) => this.read(var, to),
                    Destination::Caller => {
                        let from = this.variable(var);
                        this.emit(Op::Return { from });
                    }
                },
                Node::SetLocal(var, value) => this.assign(var, value, destination)?,
                Node::Global(name) => this.produce(destination, |to| Op::Global { to, name }),
                Node::SetGlobal(name, value) => {
                    let from = this.operand(value, &[])?;
                    this.emit(Op::SetGlobal { from, name });
                    this.deliver(from, destination);
                }
                Node::Field(receiver, name) => {
                    let object = this.variable(receiver);
                    this.produce(destination, |to| Op::Field { to, object, name });
                }
                Node::SetField(receiver, name, value) => {
                    let (from, object) = (this.operand(value, &[])?, this.variable(receiver));
                    this.emit(Op::SetField { from, object, name });
                    this.deliver(from, destination);
                }
                Node::Function(function) => {
                    this.produce(destination, |to| Op::Function { to, function })
                }
                Node::Lambda(ref lambda) => this.closure(lambda, destination)?,
                Node::Sequence(ref steps) => match steps.split_last() {
                    Some((&last, before)) => {
                        before
                            .iter()
                            .try_for_each(|&step| this.expr(step, Destination::Nowhere))?;
                        this.expr(last, destination)?;
                    }
                    None => this.constant(Value::NIL, destination),
                },
                Node::Let(ref bindings, body) => this.bind(bindings, body, destination)?,
                Node::Call(callee, ref args) => {
                    this.call(callee, args, destination, continuation)?
                }
                Node::Primitive(primitive, ref args) => {
                    this.primitive(expr, primitive, args, destination)?
                }
                Node::Comparison { value, .. } => this.expr(value, destination)?,
                Node::Supplied(_) => this.truth(expr, destination)?,
                Node::Cond(ref clauses, otherwise) => this.cond(clauses, otherwise, destination)?,
                Node::And(ref exprs) => this.and(exprs, destination)?,
                Node::Or(ref exprs) => this.or(exprs, destination)?,
                Node::While(test, body) => this.repeat(test, body, destination)?,
                Node::Times { var, count, body } => this.times(var, count, body, destination)?,
                Node::Block(tag, body) => this.block(tag, body, destination)?,
                Node::Exit(tag, value) => this.exit(tag, value)?,
                Node::Amb(ref branches) => this.amb(branches, destination)?,
            }
            Ok(())
        })
    }

    fn assign(&mut self, var: Var, value: Expr, destination: Destination) -> Result<()> {
        let writes_last = matches!(
            self.tree.node(value),
            Node::Primitive(..) | Node::Constant(_) | Node::Local(_)
        );
        let from = match self.own_register(var) {
            Some(home) if writes_last => {
                self.expr(value, Destination::Register(home))?;
                home
            }
            home => {
                let from = self.operand(value, &[])?;
                let op = home.map_or_else(
                    || Op::SetCell { from, cell: self.storage(var) },
                    |to| Op::Move { to, from },
                );
                self.emit(op);
                from
            }
        };
        self.deliver(from, destination);
        Ok(())
    }

    fn bind(
        &mut self,
        bindings: &[(Binding, Expr)],
        body: Expr,
        destination: Destination,
    ) -> Result<()> {
        let mut dynamic = 0;
        for &(binding, value) in bindings {
            match binding {
                Binding::Lexical(var) => {
                    let register = match self.constant_register(var, value) {
                        Some(shared) => shared,
                        None => self.fresh(value)?,
                    };
                    self.settle(var, register);
                }
                Binding::Dynamic(name) => {
                    let from = self.operand(value, &[])?;
                    self.emit(Op::Bind { from, name });
                    dynamic += 1;
                }
            }
        }
        if dynamic == 0 {
            return self.expr(body, destination);
        }
        let result = self.fresh(body)?;
        (0..dynamic).for_each(|_| self.emit(Op::Unbind));
        self.deliver(result, destination);
        Ok(())
    }

    /// Two variables that are never assigned can share a register.
    fn constant_register(&self, var: Var, value: Expr) -> Option<Reg> {
        let Node::Local(source) = *self.tree.node(value) else { return None };
        let is_fixed = |var: Var| !self.tree.variables[var.0].assigned;
        self.own_register(source).filter(|_| is_fixed(var) && is_fixed(source))
    }
}
