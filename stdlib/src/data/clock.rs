//! The time, by the host's clock.

use cool_lang::Builtin;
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
];
