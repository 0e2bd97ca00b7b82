//! The inspector.

use crate::beliefs::{belief_error, describe, truth, truth_symbol};
use crate::data::print_line;
use cool_lang::{Builtin, ChoiceSlot, QuantityValue, Result, World, exact_text, visible};
use cool_objects::Value;
use cool_tms::{Note, Prop, Term};
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_LISTED: usize = 20;

pub(super) const BUILTINS: &[Builtin] = &[Builtin::new(
    "(inspect value)",
    "Prints an object's slots, or a proposition, with truth values, relations and daemons.",
    |world, args| {
        let text = lines(world, args[0])?.join("\n");
        print_line(world, &text).map(|()| Value::NIL)
    },
)];

/// What `inspect` prints. The first line names the value.
pub(super) fn lines(world: &World, value: Value) -> Result<Vec<String>> {
    Inspector::new(world).lines(value)
}

struct Inspector<'w> {
    world: &'w World,
    /// The notes of the constraints that mention each proposition.
    constraints: FxHashMap<Prop, Vec<Note>>,
}

impl<'w> Inspector<'w> {
    fn new(world: &'w World) -> Self {
        let mut constraints = FxHashMap::<_, Vec<_>>::default();
        for (note, terms) in world.beliefs.constraints() {
            terms.iter().for_each(|term| constraints.entry(term.prop()).or_default().push(note));
        }
        Self { world, constraints }
    }

    fn lines(&self, subject: Value) -> Result<Vec<String>> {
        let world = self.world;
        if let Some(term) = subject.as_term().map(Term::from_bits) {
            return self.proposition(&world.proposition_name(term.prop()), term.prop(), "");
        }
        if let Some(choice) = world.heap.as_foreign::<ChoiceSlot>(subject) {
            return Ok([vec![world.choice_name(subject)], self.options(&choice, "  ")?].concat());
        }
        if let Some(quantity) = world.as_quantity(subject) {
            return Ok([
                vec![visible(&world.quantity_name(subject)).into_owned()],
                self.range(&quantity, "  ")?,
            ]
            .concat());
        }
        let Ok(class) = world.class_of(subject).map(|class| &world.classes[class]) else {
            let entries = world.heap.as_table(subject).into_iter().flat_map(|table| table.pairs());
            let entries = entries
                .map(|(key, value)| format!("  {} = {}", world.brief(key), world.brief(value)));
            return Ok([vec![world.brief(subject)], at_most_some(entries, "  ")].concat());
        };
        let held =
            world.route_to(subject).map_or(String::new(), |route| format!(", held by {route}"));
        let fact = world.rules.element_of(subject).map_or(String::new(), |element| {
            format!(", a fact with time tag {}", element.id.tag())
        });
        let mut lines = vec![format!("an instance of {}{held}{fact}", world.heap.name(class.name))];
        for slot in &class.slots {
            let heading = format!(
                "{} = {}",
                world.heap.name(slot.spec.name),
                world.brief(world.slot_value(subject, slot)?)
            );
            match slot.proposition.and_then(|index| world.slot_contents(subject, index).as_term()) {
                Some(bits) => {
                    lines.extend(self.proposition(&heading, Term::from_bits(bits).prop(), "  ")?)
                }
                None => lines.push(format!("  {heading}")),
            }
            if let Some(choice) =
                world.heap.as_foreign::<ChoiceSlot>(world.slot_contents(subject, slot.index))
            {
                lines.extend(self.options(&choice, "    ")?);
            }
            let held = world.slot_contents(subject, slot.count.unwrap_or(slot.index));
            if let Some(quantity) = world.as_quantity(held) {
                lines.extend(self.range(&quantity, "    ")?);
            }
        }
        Ok(lines)
    }

    fn state(&self, prop: Prop) -> Result<String> {
        let assumed =
            if self.world.beliefs.hypothesis_on(prop).is_some() { ", assumed" } else { "" };
        Ok(format!(
            "{}{assumed}",
            self.world.heap.name(truth_symbol(truth(self.world, prop.into())?))
        ))
    }

    fn proposition(&self, heading: &str, prop: Prop, indent: &str) -> Result<Vec<String>> {
        Ok([
            vec![format!("{indent}{heading}: {}", self.state(prop)?)],
            self.ties(&[prop], &format!("{indent}  ")),
        ]
        .concat())
    }

    fn options(&self, choice: &ChoiceSlot, indent: &str) -> Result<Vec<String>> {
        let line = |&(value, prop): &(Value, Prop)| {
            Ok(format!("{indent}option {}: {}", self.world.bare(value), self.state(prop)?))
        };
        let options = choice.options.iter().map(line).collect::<Result<Vec<_>>>()?;
        let props: Vec<_> = choice.options.iter().map(|&(_, prop)| prop).collect();
        Ok([at_most_some(options.into_iter(), indent), self.ties(&props, indent)].concat())
    }

    /// A quantity's bounds, hypotheses and constraints. One that is not in the beliefs has its range.
    fn range(&self, quantity: &QuantityValue, indent: &str) -> Result<Vec<String>> {
        let (world, variable) = (self.world, quantity.defined_variable(self.world));
        let ends = variable.map_or(Ok(quantity.range), |own| world.beliefs.bounds(own));
        let ends = <[i64; 2]>::from(ends.map_err(|error| belief_error(world, error))?);
        let [low, high] = ends.map(|end| exact_text(&quantity.measure.of(end)));
        let mut lines = vec![format!("{indent}from {low} to {high}")];
        let Some(variable) = variable else { return Ok(lines) };
        let compares =
            |prop: Prop| world.beliefs.comparison(prop).is_some_and(|own| own.quantity == variable);
        let assumed = world.beliefs.hypotheses().into_iter().filter(|term| compares(term.prop()));
        lines.extend(at_most_some(
            assumed.map(|term| format!("{indent}assumed {}", world.term_name(term))),
            indent,
        ));
        let all = (0..world.heap.propositions.len()).map(Prop::from_index);
        let props: Vec<_> =
            [variable.anchor()].into_iter().chain(all.filter(|&prop| compares(prop))).collect();
        Ok([lines, self.ties(&props, indent)].concat())
    }

    /// The constraints and the daemons on some propositions.
    fn ties(&self, props: &[Prop], indent: &str) -> Vec<String> {
        let (world, mut seen) = (self.world, FxHashSet::default());
        let notes = props.iter().filter_map(|prop| self.constraints.get(prop)).flatten();
        let relations = notes
            .map(|&note| format!("{indent}in {}", describe(world, note)))
            .filter(|line| seen.insert(line.clone()));
        let daemons =
            props.iter().flat_map(|&prop| world.beliefs.daemons_on(prop)).map(|(truth, note)| {
                let daemon = world.heap.iter(Value::from_bits(note)).next().unwrap_or_default();
                format!(
                    "{indent}daemon {} when {}",
                    world.brief(daemon),
                    world.heap.name(truth_symbol(truth))
                )
            });
        [at_most_some(relations, indent), at_most_some(daemons, indent)].concat()
    }
}

fn at_most_some(mut lines: impl Iterator<Item = String>, indent: &str) -> Vec<String> {
    let mut shown: Vec<_> = lines.by_ref().take(MOST_LISTED).collect();
    shown.extend(
        Some(lines.count()).filter(|&more| more > 0).map(|more| format!("{indent}and {more} more")),
    );
    shown
}
