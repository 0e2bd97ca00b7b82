//! The interpreter loop. It handles each instruction's common case, and pauses for the rest.

use super::frames::{WINDOW, follow, link};
use super::{Cpu, Machine};
use crate::Error;
use crate::builtin::{Body, ControlBody, Reply, Request};
use crate::bytecode::{Continuation, FIRST_ARGUMENT, LINK, Op, Reg};
use crate::world::{NOT_A_SLOT, READS_SLOT, WRITES_SLOT};
use cool_objects::Value;

/// Why the loop stopped. The address is always just past the instruction concerned.
pub(super) enum Pause {
    /// The instruction is not the common case, and `general.rs` must run it.
    SlowPath,
    /// The instruction has not run, because it is time to check the limits.
    OutOfFuel,
    /// The instruction has run, and a collection or an interrupt is due.
    CheckDue,
    /// The built-in that the instruction called has left a request.
    Requested,
    /// The instruction calls this built-in, which needs the whole machine, with so many arguments.
    Control(ControlBody, usize),
    Failed(Error),
    /// The instruction goes back to the newest choice.
    Backtrack,
    /// The new frame does not fit on the stack.
    StackFull,
}

type Registers = [Value; WINDOW];

#[inline(always)]
fn window(stack: &mut [Value], frame: usize) -> Option<&mut Registers> {
    stack.get_mut(frame..frame.wrapping_add(WINDOW))?.try_into().ok()
}

#[inline(always)]
fn checked(doubled: Option<i64>) -> Option<Value> {
    doubled.map(|bits| Value::from_bits(bits as u64))
}

/// Makes the arguments of a tail call those of the running frame. The registers after them are free,
/// so a few are copied whatever the count, which is quicker than a loop.
#[inline(always)]
fn move_arguments_down(registers: &mut Registers, callee: Reg, count: u16) {
    const FEW: usize = 4;
    let (first, given) =
        (usize::from(FIRST_ARGUMENT), usize::from(FIRST_ARGUMENT) + usize::from(callee));
    if usize::from(count) <= FEW && given + FEW <= WINDOW {
        (0..FEW).for_each(|index| registers[first + index] = registers[given + index]);
    } else {
        registers.copy_within(given..given + usize::from(count), first);
    }
}

impl Machine {
    /// With `ONCE`, runs a single instruction.
    #[inline(never)]
    pub(super) fn execute<const ONCE: bool>(&mut self) -> Pause {
        // A search backtracks every few instructions, too often to leave this function for it.
        loop {
            match self.execute_until_pause::<ONCE>() {
                Pause::Backtrack if !ONCE => {
                    if let Err(error) = self.fail() {
                        return Pause::Failed(error);
                    }
                }
                pause => return pause,
            }
        }
    }

    #[inline(always)]
    fn execute_until_pause<const ONCE: bool>(&mut self) -> Pause {
        let Self { world, program, stack, cpu, .. } = self;
        let (ops, stack) = (&program.ops[..], &mut stack[..]);
        let (mut upcoming, mut frame) = (ops[cpu.address as usize..].iter(), cpu.frame);
        let Some(mut registers) = window(stack, frame) else { return Pause::StackFull };

        let pause = loop {
            macro_rules! r {
                ($register:expr) => {
                    registers[usize::from($register)]
                };
            }
            macro_rules! address {
                () => {
                    ops.len() - upcoming.len()
                };
            }
            macro_rules! jump {
                ($target:expr) => {
                    upcoming = ops[$target as usize..].iter()
                };
            }
            /// Unwraps an option. On `None`, the loop pauses so that the slow path runs the
            /// instruction.
            macro_rules! common {
                ($option:expr) => {
                    match $option {
                        Some(value) => value,
                        None => break Pause::SlowPath,
                    }
                };
            }
            macro_rules! jump_if {
                ($condition:expr, $target:expr) => {
                    if $condition {
                        jump!($target)
                    }
                };
            }
            macro_rules! burn_fuel {
                () => {
                    world.meter.fuel -= 1;
                    if world.meter.fuel < 0 {
                        break Pause::OutOfFuel;
                    }
                };
            }
            macro_rules! allocated {
                ($to:expr, $value:expr) => {{
                    r!($to) = $value;
                    if world.heap.wants_collection() {
                        break Pause::CheckDue;
                    }
                }};
            }
            macro_rules! switch_frame {
                () => {
                    registers = match window(stack, frame) {
                        Some(window) => window,
                        None => break Pause::StackFull,
                    }
                };
            }
            macro_rules! enter {
                ($function:expr, $entry:expr, $callee:expr) => {{
                    r!($callee) = $function;
                    r!($callee.wrapping_add(LINK)) = link(address!() as u32, $callee);
                    jump!($entry.address);
                    frame += usize::from($callee);
                    cpu.depth += 1;
                    switch_frame!();
                }};
            }
            macro_rules! enter_in_place {
                ($function:expr, $entry:expr, $callee:expr, $count:expr) => {{
                    r!(0 as Reg) = $function;
                    move_arguments_down(registers, $callee, $count);
                    jump!($entry.address);
                }};
            }
            macro_rules! call_builtin {
                ($function:expr, $callee:expr, $count:expr) => {{
                    let builtin = common!(
                        $function
                            .as_builtin()
                            .and_then(|index| world.functions.builtins.get(index))
                    );
                    let count = usize::from($count);
                    let body = match builtin.body {
                        _ if count < builtin.fewest || count > builtin.most => {
                            break Pause::SlowPath;
                        }
                        Body::Plain(body) => body,
                        Body::Control(body) => break Pause::Control(body, count),
                        Body::Hosted(_) => break Pause::SlowPath,
                    };
                    let first = usize::from($callee) + usize::from(FIRST_ARGUMENT);
                    match body(world, common!(registers.get(first..first + count))) {
                        Ok(returned) => match Reply::of(returned) {
                            Reply::Value(value) => r!($callee) = value,
                            Reply::Requested
                                if matches!(world.request, Request::Values)
                                    && program.continuations[address!()]
                                        == Continuation::TakesOne =>
                            {
                                r!($callee) =
                                    world.request_args.first().copied().unwrap_or_default()
                            }
                            Reply::Requested => break Pause::Requested,
                        },
                        Err(error) => break Pause::Failed(error),
                    }
                    if world.heap.wants_collection() || world.meter.is_interrupted() {
                        break Pause::CheckDue;
                    }
                }};
            }
            macro_rules! arithmetic {
                ($to:expr, $a:expr, $b:expr, $fixnums:expr, $floats:expr) => {{
                    let (a, b): (Value, Value) = ($a, $b);
                    r!($to) = match a.doubled_fixnums(b) {
                        Some((a, b)) => common!(checked($fixnums(a, b))),
                        None => common!(a.flonum_operation(b, $floats)),
                    }
                }};
            }
            macro_rules! compare {
                ($a:expr, $comparison:tt, $b:expr, $when:expr, $target:expr) => {{
                    let (a, b): (Value, Value) = ($a, $b);
                    let holds = match a.doubled_fixnums(b) {
                        Some((a, b)) => a $comparison b,
                        None => { let (a, b) = common!(a.as_two_floats(b)); a $comparison b }
                    };
                    jump_if!(holds == $when, $target)
                }};
            }

            macro_rules! finish {
                ($value:expr) => {{
                    let (caller, distance) = follow(r!(LINK));
                    r!(0 as Reg) = $value;
                    jump!(caller);
                    frame = frame.wrapping_sub(distance);
                    cpu.depth = cpu.depth.wrapping_sub(1);
                    switch_frame!();
                }};
            }
            macro_rules! pair {
                ($list:expr) => {
                    match world.heap.as_cons($list) {
                        Some(pair) => pair,
                        None => common!($list.is_nil().then_some((Value::NIL, Value::NIL))),
                    }
                };
            }

            let Some(op) = upcoming.next() else {
                unreachable!("every function ends by returning")
            };
            match *op {
                Op::Move { to, from } => r!(to) = r!(from),
                Op::MoveTwo { to, first, second } => {
                    r!(to) = r!(first);
                    r!(to.wrapping_add(1)) = r!(second);
                }
                Op::Load { to, value } => r!(to) = value.value(),
                Op::Global { to, name } => {
                    r!(to) = common!(
                        Some(world.heap.global(name)).filter(|&value| value != Value::UNBOUND)
                    )
                }
                Op::SetGlobal { from, name } => {
                    world.heap.set_global(name, r!(from));
                }
                Op::Field { to, object, name } => {
                    let instance = common!(world.heap.as_instance(r!(object)));
                    let index = common!(world.dispatch.field(instance.class(), name));
                    r!(to) = match instance.slots().get(index) {
                        Some(&value) => value,
                        None => common!(
                            Some(world.heap.global(name)).filter(|&value| value != Value::UNBOUND)
                        ),
                    };
                }
                Op::SetField { from, object, name } => {
                    let class = common!(world.heap.as_instance(r!(object))).class();
                    match common!(world.dispatch.field(class, name)) {
                        NOT_A_SLOT => world.heap.set_global(name, r!(from)),
                        index => world.heap.set_slot(r!(object), index, r!(from)),
                    }
                }
                Op::Function { to, function } => {
                    r!(to) = common!(
                        Some(world.functions.get(function).value)
                            .filter(|&value| value != Value::UNBOUND)
                    );
                }
                Op::Closure { to, first, count, code } => {
                    let captured = usize::from(first)..usize::from(first) + usize::from(count);
                    allocated!(to, world.heap.closure(code, &registers[captured]));
                }
                Op::Captured { to, index } => {
                    r!(to) =
                        common!(world.heap.as_closure(r!(0 as Reg))).captured[usize::from(index)];
                }
                Op::MakeCell { at } => allocated!(at, world.heap.cell(r!(at))),
                Op::Cell { to, cell } => r!(to) = common!(world.heap.cell_value(r!(cell))),
                Op::SetCell { from, cell } => world.heap.set_cell(r!(cell), r!(from)),

                Op::Add { to, a, b, .. } => {
                    arithmetic!(to, r!(a), r!(b), i64::checked_add, |a, b| a + b)
                }
                Op::AddSmall { to, a, b } => {
                    arithmetic!(to, r!(a), Value::small(b), i64::checked_add, |a, b| a + b)
                }
                Op::Subtract { to, a, b, .. } => {
                    arithmetic!(to, r!(a), r!(b), i64::checked_sub, |a, b| a - b)
                }
                Op::Multiply { to, a, b, .. } => {
                    arithmetic!(to, r!(a), r!(b), |a: i64, b: i64| a.checked_mul(b >> 1), |a, b| a
                        * b)
                }
                Op::MultiplySmall { to, a, b } => {
                    arithmetic!(
                        to,
                        r!(a),
                        Value::small(b),
                        |a: i64, b: i64| a.checked_mul(b >> 1),
                        |a, b| a * b
                    );
                }
                Op::Modulo { to, a, b } => {
                    let (a, b) = common!(r!(a).doubled_fixnums(r!(b)).filter(|&(_, b)| b > 0));
                    r!(to) = Value::from_bits(a.rem_euclid(b) as u64);
                }
                Op::Abs { to, a } => {
                    // Signs are hard to predict, so only the overflow is a branch.
                    let size = common!(r!(a).doubled_fixnums(r!(a))).0.wrapping_abs();
                    r!(to) = common!(checked((size >= 0).then_some(size)))
                }
                Op::Compare { operator, to, a, b } => {
                    let order = match r!(a).doubled_fixnums(r!(b)) {
                        Some((a, b)) => a.cmp(&b),
                        None => {
                            let (a, b) = common!(r!(a).as_two_floats(r!(b)));
                            common!(a.partial_cmp(&b))
                        }
                    };
                    r!(to) = operator.accepts(order).into();
                }
                Op::Car { to, a } => r!(to) = pair!(r!(a)).0,
                Op::Cdr { to, a } => r!(to) = pair!(r!(a)).1,
                Op::Cons { to, a, b } => allocated!(to, world.heap.cons(r!(a), r!(b))),
                Op::Element { to, array, index } => {
                    let (items, index) =
                        (common!(world.heap.as_vector(r!(array))), common!(r!(index).as_fixnum()));
                    r!(to) = *common!(items.get(index as usize));
                }
                Op::SetElement { from, array, index } => {
                    let (value, index) = (r!(from), common!(r!(index).as_fixnum()) as usize);
                    let is_plain = !value.is_boxed() && world.heap.as_vector(r!(array)).is_some();
                    common!(
                        (is_plain && world.heap.set_element(r!(array), index, value)).then_some(())
                    );
                }

                Op::Jump { target } => jump!(target),
                Op::Loop { target } => {
                    burn_fuel!();
                    jump!(target);
                }
                Op::Count { counter, target } => {
                    burn_fuel!();
                    let (count, limit) =
                        common!(r!(counter).doubled_fixnums(r!(counter.wrapping_add(1))));
                    let next = count.wrapping_add(2);
                    r!(counter) = Value::from_bits(next as u64);
                    r!(counter.wrapping_add(2)) = Value::from_bits(next as u64);
                    jump_if!(next < limit, target);
                }
                Op::IfNil { a, target } => jump_if!(r!(a).is_nil(), target),
                Op::IfTrue { a, target } => jump_if!(!r!(a).is_nil(), target),
                Op::IfSupplied { when, a, target } => {
                    jump_if!((r!(a) != Value::UNBOUND) == when, target)
                }
                Op::IfAtom { when, a, target } => jump_if!(r!(a).is_cons() != when, target),
                Op::IfEql { when, a, b, target } => {
                    jump_if!(world.heap.eql(r!(a), r!(b)) == when, target)
                }
                Op::IfEqual { when, a, b, target } => compare!(r!(a), ==, r!(b), when, target),
                Op::IfLess { when, a, b, target } => compare!(r!(a), <, r!(b), when, target),
                Op::IfEqualSmall { when, a, b, target } => {
                    compare!(r!(a), ==, Value::small(b), when, target)
                }
                Op::IfLessSmall { when, a, b, target } => {
                    compare!(r!(a), <, Value::small(b), when, target)
                }
                Op::IfGreaterSmall { when, a, b, target } => {
                    compare!(r!(a), >, Value::small(b), when, target)
                }

                Op::CallNamed { frame: callee, count, function } => {
                    burn_fuel!();
                    let function = *world.functions.get(function);
                    if function.entry.count == u32::from(count) {
                        enter!(function.value, function.entry, callee);
                    } else {
                        call_builtin!(function.value, callee, count);
                    }
                }
                Op::TailCallNamed { frame: callee, count, function } => {
                    burn_fuel!();
                    let function = *world.functions.get(function);
                    if function.entry.count == u32::from(count) {
                        enter_in_place!(function.value, function.entry, callee, count);
                    } else {
                        call_builtin!(function.value, callee, count);
                    }
                }
                Op::Call { tail, frame: callee, count } => {
                    burn_fuel!();
                    let function = r!(callee);
                    match world.code(function).map(|code| code.entry) {
                        Some(entry) if entry.count != u32::from(count) => break Pause::SlowPath,
                        Some(entry) if tail => enter_in_place!(function, entry, callee, count),
                        Some(entry) => enter!(function, entry, callee),
                        None => call_builtin!(function, callee, count),
                    }
                }
                Op::Send { tail, frame: callee, count, selector } => {
                    burn_fuel!();
                    let receiver = r!(callee.wrapping_add(FIRST_ARGUMENT));
                    let instance = common!(world.heap.as_instance(receiver));
                    let method = *common!(world.dispatch.message(instance.class(), selector));
                    let slot = method.entry.address as usize;
                    match method.entry.count {
                        takes if takes == u32::from(count) && tail => {
                            enter_in_place!(method.value, method.entry, callee, count)
                        }
                        takes if takes == u32::from(count) => {
                            enter!(method.value, method.entry, callee)
                        }
                        READS_SLOT if count == 1 => r!(callee) = instance.slots()[slot],
                        WRITES_SLOT if count == 2 => {
                            let value = r!(callee.wrapping_add(FIRST_ARGUMENT + 1));
                            world.heap.set_slot(receiver, slot, value);
                            r!(callee) = value;
                        }
                        _ => break Pause::SlowPath,
                    }
                }
                Op::Return { from } => finish!(r!(from)),
                Op::ReturnConstant { value } => finish!(value.value()),
                Op::Fail => break Pause::Backtrack,
                Op::Bind { .. } | Op::Unbind | Op::Choose { .. } | Op::Underflow | Op::Halt => {
                    break Pause::SlowPath;
                }
            }
            if ONCE {
                break Pause::CheckDue;
            }
        };
        *cpu = Cpu { address: (ops.len() - upcoming.len()) as u32, frame, depth: cpu.depth };
        pause
    }
}
