//! Rules, rule bases and strategies.

use cool_lang::{Builtin, Error, Result, RuleShape, World, suggest};
use cool_objects::{Foreign, Symbol, Value};
use cool_rules::{BaseId, Definition, Strategy};
use std::cell::RefCell;
use std::rc::Rc;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(strategy name)",
        "Sets the strategy of the rule bases that have none of their own.",
        |world, args| {
            world.check_not_matching()?;
            world.rules.strategy = strategy(world, args[0])?;
            Ok(args[0])
        },
    ),
    Builtin::new(
        "(remove-rule name)",
        "Removes a rule, and the facts that only it derived.",
        |world, args| {
            world.check_not_matching()?;
            Ok(world.rules.excise(world.symbol(args[0])?).into())
        },
    ),
    Builtin::new(
        "(%def-rule name shape action base salience ignores description &rest functions)",
        "",
        def_rule,
    ),
    Builtin::new("(%def-strategy name &key prefer condition)", "", def_strategy),
    Builtin::new("(%def-rule-base name &key strategy priority)", "", |world, args| {
        world.check_not_matching()?;
        let [own, priority] = world.keywords(&args[1..], [":strategy", ":priority"])?;
        let own = own.map(|name| strategy(world, name)).transpose()?;
        world.rules.define_base(
            world.symbol(args[0])?,
            own,
            priority.map_or(Ok(0), |priority| world.integer(priority))?,
        );
        Ok(args[0])
    }),
];

/// The action of a rule written in COOL.
pub(super) struct Action {
    pub(super) function: Value,
    pub(super) shape: Rc<RuleShape>,
    description: Option<String>,
}

impl Foreign for Action {
    fn kind(&self) -> &'static str {
        "rule"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        reach(self.function);
    }
}

/// The strategies that `def-strategy` has named, newest last.
#[derive(Default)]
struct Strategies(RefCell<Vec<(Symbol, Strategy)>>);

impl Foreign for Strategies {
    fn kind(&self) -> &'static str {
        "strategies"
    }
}

fn strategy(world: &mut World, name: Value) -> Result<Strategy> {
    let (strategies, text) =
        (world.extension::<Strategies>(), world.heap.name(world.symbol(name)?));
    let strategies = strategies.0.borrow();
    let own = strategies.iter().rev().map(|&(name, strategy)| (world.heap.name(name), strategy));
    let known = own.chain([("lex", Strategy::Lex), ("mea", Strategy::Latest(0))]);
    known.clone().find_map(|(name, strategy)| (name == text).then_some(strategy)).ok_or_else(|| {
        let names: Vec<_> = known.map(|(name, _)| name).collect();
        Error::new(format!("unknown strategy `{text}`"))
            .help(format!("the strategies are: {}", names.join(", ")))
    })
}

fn def_strategy(world: &mut World, args: &[Value]) -> Result<Value> {
    let [prefer, condition] = world.keywords(&args[1..], [":prefer", ":condition"])?;
    let condition = condition.unwrap_or(Value::small(1));
    let position = world
        .count(condition)?
        .checked_sub(1)
        .ok_or_else(|| world.expected("a condition's number, from 1", condition))?;
    let strategy = match prefer.map(|prefer| world.plain(prefer)).as_deref() {
        Some("latest") | None => Strategy::Latest(position),
        Some("oldest") => Strategy::Oldest(position),
        Some(_) => return Err(world.expected("`latest` or `oldest`", prefer.unwrap_or_default())),
    };
    let name = world.symbol(args[0])?;
    world.extension::<Strategies>().0.borrow_mut().push((name, strategy));
    Ok(args[0])
}

fn base(world: &World, name: Symbol) -> Result<BaseId> {
    let named = world.rules.bases().find_map(|(own, base)| (own == name).then_some(base));
    named.or((name == Symbol::NIL).then(BaseId::default)).ok_or_else(|| {
        let (text, known) =
            (world.heap.name(name), world.rules.bases().map(|(name, _)| world.heap.name(name)));
        let help = suggest(text, known)
            .unwrap_or_else(|| format!("define it first: (def-rule-base {text})"));
        Error::new(format!("unknown rule base `{text}`")).help(help)
    })
}

pub(crate) fn shape(world: &World, value: Value) -> Result<Rc<RuleShape>> {
    world.heap.as_foreign(value).ok_or_else(|| world.expected("a rule's conditions", value))
}

fn def_rule(world: &mut World, args: &[Value]) -> Result<Value> {
    world.check_not_matching()?;
    let &[
        name,
        shape_value,
        function,
        base_name,
        salience,
        ignores,
        description,
        ref functions @ ..,
    ] = args
    else {
        unreachable!("the machine has counted the arguments")
    };
    let (base, shape) = (base(world, world.symbol(base_name)?)?, shape(world, shape_value)?);
    let whole = |_| world.expected("an integer for `:salience`", salience);
    let salience = if salience.is_nil() { 0 } else { world.integer(salience).map_err(whole)? };
    let (conditions, variables) = (world.conditions(&shape, functions)?, shape.variables);
    let description = (!description.is_nil()).then(|| world.plain(description));
    let action = world.heap.foreign(Action { function, shape, description });
    let plain = Definition::new(world.symbol(name)?, conditions, variables, action);
    let definition = Definition { base, salience, ignores_other_slots: !ignores.is_nil(), ..plain };
    world.rules.define(&world.heap, definition)?;
    Ok(name)
}

/// What `help` says of the rule of this name.
pub(crate) fn description(world: &World, name: Symbol) -> Option<String> {
    let rule = world.rules.rule(name)?;
    let own = world.heap.as_foreign::<Action>(rule.action).and_then(|own| own.description.clone());
    let heading = format!("{} is a rule of salience {}", world.heap.name(name), rule.salience);
    Some(own.map_or(heading.clone(), |text| format!("{heading}\n  {text}")))
}
