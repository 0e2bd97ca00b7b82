//! `defstruct`: a class, and functions whose names are written nowhere.

use super::{Definition, Form, Kind, Shape, Walk, skip};

/// A structure has accessors for the slots that it includes. This keeps a long chain from taking
/// quadratic room.
const MOST_INCLUDED_SLOTS: usize = 256;

impl Walk {
    pub(super) fn structure(&mut self, header: Form, form: Form, rest: &[Form]) {
        let header = header.parts();
        let Some(&name) = header.first() else { return };
        let Some((class, instance)) = self.define_class(name, form) else { return };
        let title = self.index.definitions[class].name.clone();
        self.index.definitions[class].documentation = rest.first().and_then(|doc| doc.string());
        let options: Vec<_> = skip(&header, 1).iter().map(|option| option.parts()).collect();
        let given = |keyword: &'static str| {
            let is_it =
                move |parts: &&Vec<Form>| parts.first().is_some_and(|own| own.text() == keyword);
            options.iter().filter(is_it).map(|parts| parts.get(1).copied())
        };

        for (keyword, usual_name, result) in [
            (":constructor", format!("make-{title}"), instance),
            (":copier", format!("copy-{title}"), instance),
            (":predicate", format!("{title}-p"), Shape::Unknown),
        ] {
            let names: Vec<_> = given(keyword).flatten().collect();
            if names.is_empty() {
                self.derive_function(usual_name, class, result);
            }
            for name in names.into_iter().filter(|name| name.text() != "nil") {
                let function = self.define(name, Kind::Function, form);
                self.amend(function, |own| (own.shape, own.parent) = (result, Some(class)));
            }
        }

        let mut slots = Vec::new();
        if let Some(included) = given(":include").flatten().next() {
            self.inherit(class, included);
            let inherited = self.structure_slots.get(included.text()).into_iter().flatten();
            slots.extend(inherited.take(MOST_INCLUDED_SLOTS));
        }
        for &declaration in rest {
            let slot = self.define_slot(class, declaration);
            let shape = self.operand(&declaration.parts(), 1);
            self.amend(slot, |own| own.shape = shape);
            slots.extend(slot);
        }
        let prefix = match given(":conc-name").next() {
            None => format!("{title}-"),
            Some(prefix) => {
                let written = prefix.filter(|prefix| prefix.text() != "nil");
                written
                    .and_then(|own| own.string().or(own.symbol().map(String::from)))
                    .unwrap_or_default()
            }
        };
        for &slot in &slots {
            let Definition { name, shape, .. } = &self.index.definitions[slot];
            self.derive_function(format!("{prefix}{name}"), slot, *shape);
        }
        self.structure_slots.insert(title, slots);
    }

    /// Defines a function at the place of the structure or the slot that it comes from.
    fn derive_function(&mut self, name: String, origin: usize, result: Shape) {
        let Definition { place, form, .. } = &self.index.definitions[origin];
        let mut function = Definition::new(name, Kind::Function, place.clone(), form.clone());
        (function.shape, function.parent) = (result, Some(origin));
        self.index.add_definition(function);
    }
}
