//! Random rules and steps, whose values are below some `range`.

use crate::program::{
    Action, CLOCK, Comparison, Condition, DERIVED, Demand, Fold, Operand, Pattern, Rule, Test,
};
use crate::repair::{PLAIN_VARIABLES, repair};
use crate::steps::Step;
use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

/// Only the clock's pattern binds this variable.
const NOW: usize = PLAIN_VARIABLES - 1;

fn operand(range: i64) -> impl Strategy<Value = Operand> + Clone {
    prop_oneof![
        1 => (0..range).prop_map(Operand::Constant),
        4 => (0..12usize).prop_map(Operand::Variable),
    ]
}

fn comparison() -> impl Strategy<Value = Comparison> + Clone {
    use Comparison::*;
    select(&[Less, AtMost, Greater, AtLeast, Unequal, Equal][..])
}

fn pattern(range: i64) -> BoxedStrategy<Condition> {
    let variable = |among: std::ops::Range<usize>| {
        among.prop_map(|variable| Demand::Is(Operand::Variable(variable)))
    };
    let check = prop_oneof![
        4 => (comparison(), operand(range)).prop_map(|(how, right)| Demand::Compares(how, right)),
        1 => vec(operand(range), 1..4).prop_map(Demand::OneOf),
    ];
    let demand = prop_oneof![
        1 => Just(Demand::Anything),
        2 => (0..range).prop_map(|number| Demand::Is(Operand::Constant(number))),
        12 => variable(0..NOW),
        1 => variable(PLAIN_VARIABLES..PLAIN_VARIABLES + 2),
        3 => check.clone(),
    ];
    let slot = prop_oneof![
        3 => Just(Vec::new()),
        10 => vec(demand.clone(), 1),
        2 => (variable(0..NOW), check).prop_map(|(variable, check)| vec![variable, check]),
        1 => vec(demand, 2..4),
    ];
    // Derived facts are few, so a rule that needs one seldom matches.
    let class = prop_oneof![7 => 0..DERIVED, 1 => Just(DERIVED)];
    (class, [slot.clone(), slot])
        .prop_map(|(class, slots)| Condition::Pattern(Pattern { class, object: None, slots }))
        .boxed()
}

fn test(range: i64) -> BoxedStrategy<Condition> {
    let operands = prop_oneof![4 => vec(operand(range), 2), 1 => vec(operand(range), 3)];
    let offset = prop_oneof![3 => Just(0), 1 => -2..3i64];
    (comparison(), operands, offset, weighted(0.3))
        .prop_map(|(comparison, operands, offset, is_opaque)| {
            Condition::Test(Test { comparison, operands, offset, is_opaque })
        })
        .boxed()
}

fn simple_condition(range: i64) -> BoxedStrategy<Condition> {
    let bind = (0..2 * PLAIN_VARIABLES, [operand(range), operand(range)]);
    prop_oneof![
        14 => pattern(range),
        3 => test(range),
        1 => operand(range).prop_map(Condition::Believed),
        1 => bind.prop_map(|(variable, operands)| Condition::Bind(variable, operands)),
    ]
    .boxed()
}

/// A condition that holds others, down to `depth` more levels.
fn compound_condition(range: i64, depth: usize) -> BoxedStrategy<Condition> {
    let inner = match depth {
        0 => simple_condition(range),
        _ => prop_oneof![5 => simple_condition(range), 1 => compound_condition(range, depth - 1)]
            .boxed(),
    };
    let some = || vec(inner.clone(), 1..3);
    let fold = select(&[Fold::Count, Fold::Sum, Fold::Min, Fold::Max, Fold::Collect][..]);
    let aggregate = (0..2 * PLAIN_VARIABLES, fold, operand(range), some());
    prop_oneof![
        4 => some().prop_map(Condition::Absent),
        1 => some().prop_map(Condition::Exists),
        1 => vec(inner.clone(), 2..4).prop_map(Condition::Forall),
        2 => vec(some(), 1..4).prop_map(Condition::Or),
        3 => aggregate.prop_map(|(to, fold, form, inner)| Condition::Aggregate(to, fold, form, inner)),
    ]
    .boxed()
}

fn rule(
    range: i64,
    conditions: impl Strategy<Value = Vec<Condition>>,
) -> impl Strategy<Value = Rule> {
    let slots = || [operand(range), operand(range)];
    let action = prop_oneof![
        3 => Just(Action::Nothing),
        4 => slots().prop_map(Action::Derive),
        1 => (0..DERIVED, slots()).prop_map(|(class, slots)| Action::Make(class, slots)),
        1 => Just(Action::EraseFirst),
        2 => (0..2usize, operand(range)).prop_map(|(slot, new)| Action::ModifyFirst(slot, new)),
    ];
    let salience = prop_oneof![3 => Just(0), 1 => -1..2i64];
    (salience, weighted(0.3), conditions, action).prop_map(
        move |(salience, ignores_other_slots, conditions, action)| {
            let (objects, values) = (Vec::new(), Vec::new());
            repair(Rule {
                salience,
                ignores_other_slots,
                conditions,
                action,
                advances_clock: false,
                range,
                objects,
                values,
            })
        },
    )
}

fn make(range: i64) -> impl Strategy<Value = Step> {
    (0..DERIVED, [0..range, 0..range]).prop_map(|(class, slots)| Step::Make(class, slots))
}

fn change(range: i64) -> impl Strategy<Value = Step> {
    let fact = || 0..64usize;
    prop_oneof![
        5 => make(range),
        2 => (fact(), 0..2usize, 0..range).prop_map(|(at, slot, new)| Step::Write(at, slot, new)),
        1 => (fact(), [0..range, 0..range]).prop_map(|(at, slots)| Step::Modify(at, slots)),
        2 => fact().prop_map(Step::Erase),
        1 => (0..3usize).prop_map(Step::ToggleBelief),
    ]
}

/// The steps that look at the matcher, or move it to another version.
fn interruption(range: i64, rule: BoxedStrategy<Rule>) -> impl Strategy<Value = Step> {
    prop_oneof![
        2 => Just(Step::Snapshot),
        2 => (0..8usize).prop_map(Step::Restore),
        1 => (0..3usize).prop_map(Step::Strategy),
        1 => [0..range, 0..range].prop_map(Step::TryBoth),
        2 => Just(Step::Agenda),
        2 => (0..8usize).prop_map(Step::WhyNot),
        1 => rule.clone().prop_map(Step::Query),
        2 => rule.prop_map(Step::Define),
        1 => (0..8usize).prop_map(Step::Remove),
    ]
}

/// Makes a rule count its firings in the clock. If it makes a fact, that blocks the same match.
fn with_counting(mut rule: Rule) -> Rule {
    rule.advances_clock = true;
    match rule.action {
        // The firing would end the match that it derives from.
        Action::Derive(slots) => {
            return with_counting(Rule { action: Action::Make(2, slots), ..rule });
        }
        Action::Make(class, slots) => {
            let slots = slots.map(|operand| vec![Demand::Is(operand)]);
            let mark = Condition::Pattern(Pattern { class, object: None, slots });
            rule.conditions.push(Condition::Absent(vec![mark]));
        }
        _ => {}
    }
    rule
}

/// Rules of every shape over a few facts, whose values often coincide.
pub(crate) fn small_program() -> impl Strategy<Value = Vec<Step>> {
    const RANGE: i64 = 3;
    let condition = prop_oneof![2 => simple_condition(RANGE), 1 => compound_condition(RANGE, 2)];
    let rule = rule(RANGE, vec(condition, 1..4)).boxed();
    let step = prop_oneof![
        4 => change(RANGE),
        2 => (0..9usize).prop_map(Step::Run),
        2 => interruption(RANGE, rule.clone()),
    ];
    (vec(rule.prop_map(Step::Define), 2..6), vec(make(RANGE), 0..8), vec(step, 0..60))
        .prop_map(|(rules, facts, steps)| [rules, facts, steps].concat())
}

/// Longer joins over more facts, and a clock that is written again and again between small changes.
pub(crate) fn clocked_program() -> impl Strategy<Value = Vec<Step>> {
    const RANGE: i64 = 10;
    let now = vec![Demand::Is(Operand::Variable(NOW))];
    let clock = Pattern { class: CLOCK, object: None, slots: [now, Vec::new()] };
    let clock = vec(Just(Condition::Pattern(clock)), 1);
    let filter = prop_oneof![test(RANGE), compound_condition(RANGE, 1)];
    let conditions = (vec(pattern(RANGE), 1..4), weighted(0.8), clock, vec(filter, 0..3))
        .prop_map(|(patterns, has_clock, clock, filters)| {
            [patterns, if has_clock { clock } else { Vec::new() }, filters].concat()
        })
        .prop_shuffle();
    let rule = (rule(RANGE, conditions), weighted(0.3))
        .prop_map(|(rule, counts)| if counts { with_counting(rule) } else { rule })
        .boxed();
    let step = prop_oneof![
        6 => (0..RANGE, 0..12usize).prop_map(|(now, most)| vec![Step::Tick(now), Step::Run(most)]),
        6 => vec(change(RANGE), 1),
        1 => vec(interruption(RANGE, rule.clone()), 1),
    ];
    let strategy = vec((0..3usize).prop_map(Step::Strategy), 1);
    (strategy, vec(rule.prop_map(Step::Define), 1..5), vec(make(RANGE), 30..60), vec(step, 0..60))
        .prop_map(|(strategy, rules, facts, steps)| {
            [strategy, rules, facts, steps.concat()].concat()
        })
}
