//! Making and reading propositions and terms.

use super::formulas::{ask, is_formula, negation, to_term};
use super::presence::present_proposition;
use super::update_owners_first;
use cool_lang::{Builtin, Result, World, term_value};
use cool_objects::{PropositionInfo, Symbol, Value};
use cool_tms::{Term, Tms, Truth};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(proposition &optional tag)", "A new proposition.", proposition),
    Builtin::new(
        "(true-term proposition)",
        "The term that holds when the proposition is true: the proposition itself.",
        |world, args| term_or_formula(world, args[0]),
    ),
    Builtin::new(
        "(false-term proposition)",
        "The term that holds when the proposition, or term, is false.",
        |world, args| term_or_formula(world, args[0]).map(|own| negation(world, own)),
    ),
    Builtin::new("(true-term-p term)", "Whether the term is a true term.", |world, args| {
        Ok(world.term(args[0])?.is_positive().into())
    }),
    Builtin::new("(truth term)", "`true`, `false` or `unknown`.", |world, args| {
        if let Some(again) = update_owners_first(world, "truth", args) {
            return again;
        }
        Ok(truth_symbol(ask(world, args[0], Tms::truth)?).into())
    }),
    Builtin::new(
        "(tag term)",
        "The proposition's tag, else the path that first named it, else `nil`.",
        tag,
    ),
    Builtin::new("(set-tag term tag)", "Names a proposition.", |world, args| {
        let prop = world.term(args[0])?.prop();
        world.set_tag(prop, args[1]);
        Ok(args[1])
    }),
    Builtin::new(
        "(owner term)",
        "The object whose slot the proposition belongs to, or `nil`.",
        |world, args| Ok(info(world, args[0])?.owner),
    ),
    Builtin::new("(hypotheses)", "The hypotheses held, oldest first.", |world, _| {
        Ok(term_list(world, world.beliefs.hypotheses()))
    }),
    Builtin::new(
        "(withdrawn)",
        "The hypotheses that the last change pushed out, oldest first.",
        |world, _| Ok(term_list(world, world.beliefs.withdrawn())),
    ),
    Builtin::new(
        "(propositions)",
        "All the propositions that the program made, oldest first.",
        |world, _| Ok(term_list(world, world.beliefs.propositions().map(Term::from))),
    ),
    Builtin::new(
        "(find-proposition name)",
        "The proposition of that name, or at the end of that path from a global, or `nil`.",
        |world, args| {
            let name = world.plain(args[0]);
            match world.find_proposition(&name)? {
                Some(prop) => Ok(term_value(prop)),
                None => {
                    let name = world.heap.string(&name);
                    world.delegate("%proposition-at-path", &[name])
                }
            }
        },
    ),
    Builtin::new("(%to-term value)", "", |world, args| to_term(world, args[0]).map(term_value)),
    Builtin::new("(%as-test outcome)", "", |world, args| world.as_test(args[0]).map(Value::from)),
];

pub(super) fn proposition(world: &mut World, args: &[Value]) -> Result<Value> {
    let tag = args.first().copied().unwrap_or_default();
    present_proposition(world, PropositionInfo { tag, ..PropositionInfo::default() })
}

fn term_or_formula(world: &World, value: Value) -> Result<Value> {
    if is_formula(world, value) { Ok(value) } else { world.term(value).map(term_value) }
}

pub(crate) fn slot_proposition(world: &mut World, owner: Value, slot: Value) -> Value {
    term_value(world.proposition(PropositionInfo { owner, slot, ..PropositionInfo::default() }))
}

pub(crate) fn term_list(world: &mut World, terms: impl IntoIterator<Item = Term>) -> Value {
    let values: Vec<_> = terms.into_iter().map(term_value).collect();
    world.spend(values.len() / 16);
    world.heap.list(&values)
}

pub(crate) fn truth_symbol(truth: Truth) -> Symbol {
    match truth {
        Truth::True => Symbol::TRUE,
        Truth::False => Symbol::FALSE,
        Truth::Unknown => Symbol::UNKNOWN,
    }
}

pub(super) fn info(world: &World, term: Value) -> Result<PropositionInfo> {
    Ok(world.heap.propositions[world.term(term)?.prop().index()])
}

fn tag(world: &mut World, args: &[Value]) -> Result<Value> {
    let PropositionInfo { tag, path, .. } = info(world, args[0])?;
    if !tag.is_nil() || path.is_nil() {
        return Ok(tag);
    }
    let name = world.path_text(path);
    Ok(world.heap.intern(&name).into())
}
