//! The class browser.

use crate::data::print_line;
use cool_lang::{Builtin, World};
use cool_objects::{ClassId, Initial, Slot, Symbol, Value};
use std::collections::BTreeMap;

pub(super) const BUILTINS: &[Builtin] = &[Builtin::new(
    "(browse &optional class)",
    "Prints a class's precedence, its subclasses, and where each slot and method comes from. The name needs no quote.",
    |world, args| {
        let subject = args.first().copied().unwrap_or(Symbol::OBJECT.into());
        let text = describe(world, world.class_of(subject).or_else(|_| world.class(subject))?);
        print_line(world, &text).map(|()| Value::NIL)
    },
)];

pub(super) fn describe(world: &World, class: ClassId) -> String {
    let name = |class: &ClassId| world.heap.name(world.classes[*class].name);
    let names = |classes: &[ClassId]| classes.iter().map(name).collect::<Vec<_>>().join(" ");
    let (own, subclasses) = (&world.classes[class], world.classes.subclasses(class));
    let mut lines = vec![
        format!("class {}", name(&class)),
        format!("  precedence: {}", names(&own.precedence)),
    ];
    lines.push(format!(
        "  subclasses: {}",
        if subclasses.is_empty() { "none".into() } else { names(&subclasses) }
    ));
    lines.extend((!own.slots.is_empty()).then(|| "  slots:".into()));
    lines.extend(
        own.slots
            .iter()
            .map(|slot| format!("    {}, from {}", declaration(world, slot), name(&slot.origin))),
    );
    let mut methods = BTreeMap::<&str, Vec<ClassId>>::new();
    for &owner in &own.precedence {
        world.classes[owner].methods.keys().for_each(|&selector| {
            methods.entry(world.heap.name(selector)).or_default().push(owner)
        });
    }
    lines.push("  methods:".into());
    lines.extend(methods.into_iter().map(|(selector, owners)| {
        let overridden = if owners.len() > 1 {
            format!(", over {}", names(&owners[1..]))
        } else {
            String::new()
        };
        format!("    {selector}, from {}{overridden}", name(&owners[0]))
    }));
    lines.join("\n")
}

fn declaration(world: &World, Slot { spec, .. }: &Slot) -> String {
    let kind = spec.kind.keyword().map_or(String::new(), |word| format!(" {word}"));
    let default = match spec.initial {
        Initial::Constant(Value::NIL) => String::new(),
        Initial::Constant(value) => format!(" {}", world.brief(value)),
        Initial::Computed(_) => " (computed)".into(),
    };
    format!(
        "{}{}{kind}{default}",
        world.heap.name(spec.name),
        if spec.related { " :R" } else { "" }
    )
}
