//! The time, by the host's clock.

use super::output::Sink;
use cool_lang::{Builtin, Result, StandardStream, World};
use cool_objects::{Symbol, Value};
use std::time::UNIX_EPOCH;

/// Lisp's universal time counts from 1900.
const SECONDS_BEFORE_1970: i64 = 2_208_988_800;

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(get-internal-real-time)", "Microseconds since some fixed moment; see `internal-time-units-per-second`.",
        |world, _| Ok(world.heap.integer(world.io.monotonic_time().as_micros() as i64))),
    Builtin::new("(get-universal-time)", "Seconds since the start of 1900, in UTC.", |world, _| {
        let since_1970 = world.io.calendar_time().duration_since(UNIX_EPOCH).unwrap_or_default();
        Ok(world.heap.integer(SECONDS_BEFORE_1970 + since_1970.as_secs() as i64))
    }),
    Builtin::new("(%time-and-steps)", "", |world, _| {
        let readings = readings(world).map(|reading| world.heap.integer(reading));
        Ok(world.heap.list(&readings))
    }),
    Builtin::new("(%report-time start)", "", report_time),
    Builtin::new("(%has-own-function name)", "", |world, args| Ok(world.has_function(world.unpinned_symbol(args[0])?).into())),
];

/// The microseconds and the steps so far.
fn readings(world: &World) -> [i64; 2] {
    [world.io.monotonic_time().as_micros() as i64, world.steps() as i64]
}

fn report_time(world: &mut World, args: &[Value]) -> Result<Value> {
    let ([microseconds, steps], start) = (readings(world), world.list(args[0])?);
    let since = |index: usize, now: i64| {
        Ok::<_, cool_lang::Error>(
            now.saturating_sub(world.integer(start.get(index).copied().unwrap_or_default())?),
        )
    };
    let (seconds, steps) = (since(0, microseconds)? as f64 / 1e6, since(1, steps)?);
    let sink = match world.standard_variable(Symbol::TRACE_OUTPUT) {
        Some(stream) => Sink::exactly(world, stream)?,
        None => Sink::Standard(StandardStream::Errors),
    };
    sink.write_line(world, &format!("; {seconds:.6} seconds, {steps} steps"))?;
    Ok(Value::NIL)
}
