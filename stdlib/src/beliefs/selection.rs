//! What `%select` in `beliefs.cool` needs to ask a selector, and to act on its answer.

use super::changes::{belief_error, proceed};
use super::formulas::existing_term;
use super::terms::term_list;
use cool_lang::{Builtin, Error, Result, World, term_value};
use cool_objects::{ClassId, Symbol, Value};
use cool_tms::{DropCheapest, KeepHighestPriority, Selector, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::control("(%enter-selection)", "", |machine, _| {
        machine.enter_selection();
        selector_class(&machine.world)
    }),
    Builtin::new("(%withdraw answer conflict)", "", withdraw),
    Builtin::new("(%has-reinstate selector)", "", |world, args| {
        Ok(has_reinstate(world, world.class_of(args[0])?).into())
    }),
    Builtin::new("(%reinstate-losers)", "", |world, _| {
        world.beliefs.reinstate_losers();
        Ok(Value::NIL)
    }),
    Builtin::new("(%cheapest-losers)", "", |world, _| losers(world, DropCheapest)),
    Builtin::new("(%losers-by-priority)", "", |world, _| losers(world, KeepHighestPriority)),
    Builtin::new("(%yield-name class)", "", |world, args| {
        let class = world.class(args[0])?;
        world.change_classes(|classes, _| classes.yield_name(class));
        Ok(args[0])
    }),
];

/// Whether the program has set a selector that settles conflicts without asking anyone.
pub fn has_own_selector(world: &World) -> bool {
    let class = world.class(world.heap.global(Symbol::BELIEF_SET_CLASS));
    class.is_ok_and(|class| !inherits(world, class, "AskUser"))
}

fn inherits(world: &World, class: ClassId, base: &str) -> bool {
    let base = world.heap.symbols().find(base).and_then(|base| world.classes.find(base));
    base.is_some_and(|base| world.classes.inherits(class, base))
}

fn selector_class(world: &World) -> Result<Value> {
    let name = world.heap.global(Symbol::BELIEF_SET_CLASS);
    let help = "set *belief-set-class* to nil, or to a name such as 'DropOldest";
    let class = world
        .class(name)
        .map_err(|error| if error.help.is_some() { error } else { error.help(help.to_owned()) })?;
    if inherits(world, class, "BeliefSet") {
        return Ok(name);
    }
    Err(world
        .expected("*belief-set-class* to name a subclass of BeliefSet", name)
        .help(help.to_owned()))
}

/// A slot of that name, or a method that takes arguments, is the program's own affair.
fn has_reinstate(world: &World, class: ClassId) -> bool {
    let Some(name) = world.heap.symbols().find("reinstate") else { return false };
    let precedence = &world.classes[class].precedence;
    let method = precedence.iter().find_map(|&own| world.classes[own].methods.get(&name));
    method.is_some_and(|&method| world.required_arguments(method) <= 1)
}

fn losers(world: &mut World, mut selector: impl Selector) -> Result<Value> {
    if !world.beliefs.is_selecting() {
        return Err(Error::new("this `select` needs a conflict that is being settled")
            .help("set *belief-set-class* to its class, and make a change".to_owned()));
    }
    let losers =
        world.beliefs.consult(&mut selector).map_err(|error| belief_error(world, error))?;
    Ok(term_list(world, losers))
}

fn withdraw(world: &mut World, args: &[Value]) -> Result<Value> {
    let conflict = world.heap.iter(args[1]).filter_map(Value::as_term).map(Term::from_bits);
    let conflict: Vec<_> = conflict.collect();
    match named_losers(world, args[0], &conflict) {
        Ok(losers) => {
            let step = world.beliefs.withdraw_all(&losers, &conflict);
            proceed(world, step)
        }
        Err(fault) => {
            world.beliefs.abort();
            Err(wrong_answer(world, args[0], args[1], fault))
        }
    }
}

enum Fault {
    NotInConflict,
    NoneInConflict,
    NoHypothesis(Value),
}

fn named_losers(world: &mut World, answer: Value, conflict: &[Term]) -> Result<Vec<Term>, Fault> {
    let is_in_conflict = |term: &Term| conflict.contains(term);
    let Some(members) = world.heap.as_list(answer).filter(|_| answer.is_cons()) else {
        let term = answer.as_term().map(Term::from_bits).filter(is_in_conflict);
        return term.map(|term| vec![term]).ok_or(Fault::NotInConflict);
    };
    let mut losers = Vec::new();
    for member in members {
        let is_hypothesis = |world: &World, term: Term| {
            conflict.first() == Some(&term)
                || world.beliefs.hypothesis_on(term.prop()) == Some(term)
        };
        match existing_term(world, member) {
            Ok(Some(term)) if is_hypothesis(world, term) => losers.push(term),
            Ok(Some(term)) => return Err(Fault::NoHypothesis(term_value(term))),
            Ok(None) | Err(_) => return Err(Fault::NoHypothesis(member)),
        }
    }
    if losers.iter().any(is_in_conflict) { Ok(losers) } else { Err(Fault::NoneInConflict) }
}

fn wrong_answer(world: &World, answer: Value, conflict: Value, fault: Fault) -> Error {
    let [class, answer, conflict] = [world.heap.global(Symbol::BELIEF_SET_CLASS), answer, conflict]
        .map(|value| world.brief(value));
    let complaint = match fault {
        Fault::NotInConflict => format!("which is not in the conflict {conflict}"),
        Fault::NoneInConflict => format!("none of which is in the conflict {conflict}"),
        Fault::NoHypothesis(member) => format!("but {} is no hypothesis", world.brief(member)),
    };
    let help = "`select` must return one of the terms in the slot `hypotheses`, or a list of \
                hypotheses that has one of them";
    Error::new(format!("the selector `{class}` returned {answer}, {complaint}"))
        .help(help.to_owned())
}
