//! Attaching daemons, and working out the call that each one makes.
//!
//! A daemon's note is a list of its name or function, its relation, and the term it watches.

use super::changes::{belief_error, selector_may_only_read};
use super::formulas::to_term;
use super::relations::{Part, port_value, register};
use super::terms::{info, truth_symbol};
use super::trace::{trace_beliefs, trace_daemon};
use cool_lang::{Builtin, Daemon, Error, Limit, Machine, Result, Span, World, suggest, term_value};
use cool_objects::{Symbol, Value};
use cool_tms::Truth;

const TRUTHS: [Truth; 3] = [Truth::True, Truth::False, Truth::Unknown];

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::control(
        "(add-daemons proposition on-true on-false on-unknown)",
        "Attaches a daemon for each truth value: a name, a function of no arguments, or `nil`.",
        |machine, args| attach(machine, args[0], &TRUTHS, &args[1..]),
    ),
    Builtin::control(
        "(add-daemon proposition truth daemon)",
        "Attaches a daemon for `true`, `false` or `unknown`.",
        |machine, args| {
            let truth = TRUTHS.into_iter().find(|&truth| args[1] == truth_symbol(truth).into());
            let truth = truth
                .ok_or_else(|| machine.world.expected("'true, 'false or 'unknown", args[1]))?;
            attach(machine, args[0], &[truth], &args[2..])
        },
    ),
    Builtin::new("(%def-daemon name ports function)", "", |world, args| {
        let name = world.symbol(args[0])?;
        world.beliefs.define_daemon(name, Daemon { ports: args[1], function: args[2] });
        Ok(args[0])
    }),
    Builtin::new("(%then-run-daemons value)", "", |world, args| then_run_daemons(world, args[0])),
    Builtin::control("(%enter-daemons)", "", |machine, _| {
        machine.enter_unwind_hook(|world, _| world.beliefs.clear_queue());
        let world = &mut machine.world;
        Ok(Value::count(
            world
                .limits
                .daemons
                .saturating_add(world.beliefs.daemon_count())
                .min(Value::MOST_FIXNUM as usize),
        ))
    }),
    Builtin::new("(%next-daemon runs-left)", "", next_call),
];

/// Ends a built-in that has changed the beliefs, after telling the rules and running the daemons.
#[inline]
pub(crate) fn then_react_to_change(world: &mut World, result: Value) -> Result<Value> {
    world.check_not_matching()?;
    if world.beliefs.traced.propagation || world.beliefs.traced.withdrawals {
        trace_beliefs(world)?;
    }
    if world.rules.watches_beliefs() {
        world.delegate("%notice-beliefs", &[result])
    } else {
        then_run_daemons(world, result)
    }
}

/// Ends a built-in with `result`, after running any daemons that are due.
#[inline]
pub(crate) fn then_run_daemons(world: &mut World, result: Value) -> Result<Value> {
    if world.beliefs.has_queued_daemons() && world.heap.global(Symbol::HOLDING).is_nil() {
        return world.delegate("%run-daemons", &[result]);
    }
    Ok(result)
}

fn attach(
    machine: &mut Machine,
    watched: Value,
    truths: &[Truth],
    daemons: &[Value],
) -> Result<Value> {
    let site = machine.call_site().map_or(Value::NIL, Span::to_value);
    let world = &mut machine.world;
    let term = to_term(world, watched)?;
    let watched = term_value(term);
    if world.beliefs.is_selecting() {
        return Err(selector_may_only_read());
    }
    if let Some(&wrong) =
        daemons.iter().find(|daemon| !daemon.is_function() && daemon.as_symbol().is_none())
    {
        return Err(world.expected("a daemon's name, a function or nil", wrong));
    }
    for (&truth, &daemon) in truths.iter().zip(daemons).filter(|(_, daemon)| !daemon.is_nil()) {
        let truth = match truth {
            Truth::True if !term.is_positive() => Truth::False,
            Truth::False if !term.is_positive() => Truth::True,
            same => same,
        };
        let note = world.heap.list(&[daemon, world.heap.global(Symbol::RELATION), watched, site]);
        let id = world.beliefs.attach(term.prop(), truth, note.to_bits());
        register(world, Part::Daemon(id.map_err(|error| belief_error(world, error))?));
    }
    Ok(watched)
}

/// `(function argument...)` for the next daemon in the queue, or `nil`.
fn next_call(world: &mut World, args: &[Value]) -> Result<Value> {
    let Some(note) = world.beliefs.next_daemon() else {
        // The queue gives nothing out when reasoning is interrupted.
        return world.check_interrupt().map(|()| Value::NIL);
    };
    let mut fields = world.heap.iter(Value::from_bits(note));
    let [daemon, relation, watched, site] = [(); 4].map(|()| fields.next().unwrap_or_default());
    drop(fields);
    let call = match world.integer(args[0])? {
        0 => Err(endless(world, daemon, watched)),
        _ => call_of(world, daemon, relation, watched),
    };
    let call = call.map_err(|error| Span::from_value(site).into_iter().fold(error, Error::at))?;
    if world.beliefs.traced.daemons {
        trace_daemon(world, daemon, watched)?;
    }
    Ok(world.heap.list(&call))
}

fn endless(world: &World, daemon: Value, watched: Value) -> Error {
    let (daemon, watched, limit) =
        (world.brief(daemon), world.brief(watched), world.limits.daemons);
    let message = format!(
        "daemons keep triggering each other: one change set off more than the limit of {limit}"
    );
    Error::over(Limit::Daemons, message).help(format!("the last was {daemon}, on {watched};"))
}

fn call_of(world: &World, daemon: Value, relation: Value, watched: Value) -> Result<Vec<Value>> {
    let Some(name) = daemon.as_symbol() else { return Ok(vec![daemon]) };
    let text = world.heap.name(name);
    let Some(&Daemon { ports, function }) = world.beliefs.named_daemons().get(&name) else {
        if world.has_function(name) {
            return Ok(vec![daemon]);
        }
        let known = world.beliefs.named_daemons().keys().map(|&name| world.heap.name(name));
        return Err(Error::new(format!("undefined daemon `{text}`")).help(suggest(text, known)));
    };
    let mut call = vec![function, info(world, watched)?.owner];
    for port in world.heap.iter(ports) {
        call.push(port_value(world, relation, port).ok_or_else(|| {
            Error::new(format!("the daemon `{text}` takes the port `{}`, but was not attached by a relation that has it", world.brief(port)))
        })?);
    }
    Ok(call)
}
