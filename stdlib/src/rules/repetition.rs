//! Saying which rules were repeating when a run was stopped.

use cool_lang::{Error, ErrorKind, World};
use cool_rules::{Cause, Repetition, Root};

const MOST_LISTED: usize = 12;

/// Adds that to the error's advice, if it is a limit or an interrupt.
pub(super) fn add_to(error: &mut Error, world: &World) {
    let is_stop = matches!(error.kind, ErrorKind::Exhausted | ErrorKind::Interrupted);
    let Some(repetition) = is_stop.then(|| world.rules.repetition()).flatten() else { return };
    let ending = if error.limit.is_some() { ";" } else { "" };
    let earlier = error.help.take().map_or(String::new(), |help| help + " ");
    error.help = Some(format!("{earlier}{}{ending}", words(world, &repetition)));
}

fn words(world: &World, Repetition { rules, is_cycle, causes }: &Repetition) -> String {
    let mut names: Vec<_> =
        rules.iter().map(|rule| format!("`{}`", world.heap.name(rule.name))).collect();
    names.dedup();
    let subject = match (&names[..], is_cycle) {
        ([only], _) => format!("the rule {only} was firing again and again"),
        (_, true) => format!("the rules were repeating in a cycle, {}", listed(names, " -> ")),
        (_, false) => format!("the rules {} were firing again and again", listed(names, ", ")),
    };
    if causes.is_empty() {
        return subject;
    }
    let changes = causes.iter().map(|cause| change(world, cause)).collect();
    let is_needless = |cause: &Cause| cause.is_unchanged && !cause.rule.ignores_other_slots;
    let advice = match causes.iter().any(is_needless) {
        true => "; with `:ignore-other-slots t`, a rule does not fire again for such a write",
        false => "",
    };
    format!("{subject}, kept going because {}{advice}", listed(changes, " and "))
}

fn change(world: &World, Cause { rule, root, slot, is_unchanged }: &Cause) -> String {
    let rule = world.heap.name(rule.name);
    let class = match *root {
        Root::Class(class) => &world.classes[class],
        Root::Tuple(first) => {
            return format!("`{rule}` makes or modifies {}", world.bare(first).to_uppercase());
        }
        Root::AnyTuple => return format!("`{rule}` makes or modifies elements"),
    };
    let name = world.heap.name(class.name);
    let Some(slot) = class.slots.iter().find(|own| Some(own.index) == *slot) else {
        return format!("`{rule}` makes {name} facts");
    };
    let remark = if *is_unchanged { " with the value that it has" } else { "" };
    format!("`{rule}` writes :{} of {name}{remark}", world.heap.name(slot.spec.name))
}

fn listed(mut items: Vec<String>, separator: &str) -> String {
    if items.len() > MOST_LISTED {
        let more = items.len() - MOST_LISTED;
        items.truncate(MOST_LISTED);
        items.push(format!("{more} more"));
    }
    items.join(separator)
}
