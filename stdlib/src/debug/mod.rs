//! Looking at a running program: help, descriptions, the tracer, the stepper, the inspector and the browser.

mod browse;
mod describe;
mod help;
mod inspect;
mod trace;

pub(crate) use trace::traced_again;

use cool_lang::Builtin;
use cool_objects::Value;

const STEPPER: &[Builtin] = &[
    Builtin::control("(%enter-stepper)", "", |machine, _| {
        machine.enter_stepper();
        Ok(Value::NIL)
    }),
    Builtin::control("(%leave-stepper value)", "", |machine, args| {
        machine.leave_stepper();
        Ok(args[0])
    }),
];

pub(crate) const BUILTINS: &[&[Builtin]] = &[
    browse::BUILTINS,
    describe::BUILTINS,
    help::BUILTINS,
    inspect::BUILTINS,
    trace::BUILTINS,
    STEPPER,
];
