//! The names that every program starts with, and what `help` says of them.

use super::documents::Documents;
use super::host::EditorHost;
use super::resolve::{Namespace, Value};
use cool::files::Files;
use cool_budget::Budget;
use cool_lang::{Machine, Result};
use std::collections::HashSet;
use std::sync::LazyLock;

pub(super) struct Entry {
    pub(super) name: String,
    pub(super) namespace: Namespace,
    /// A signature, or else the name.
    pub(super) usage: String,
    /// In Markdown.
    pub(super) description: String,
}

#[derive(Default)]
pub(super) struct Library {
    pub(super) entries: Vec<Entry>,
    /// The entries that can head a form, but are no functions.
    pub(super) macros: HashSet<String>,
    /// The methods of the library's classes.
    pub(super) selectors: Vec<String>,
    /// Their slots, inherited ones too, each with the name of its class.
    slots: Vec<(String, Entry)>,
}

/// It is read from a machine when it is first needed.
pub(super) static LIBRARY: LazyLock<Library> =
    LazyLock::new(|| Library::read().unwrap_or_default());

impl Library {
    fn read() -> Result<Self> {
        let files = Files { encoding: None, most_bytes: 0, budget: Budget::default() };
        let host = EditorHost::new(Documents::default(), files);
        let mut machine = Machine::new(&cool_stdlib::library(), Box::new(host))?;
        let mut library =
            Self { macros: machine.macro_names().into_iter().collect(), ..Self::default() };
        for [name, usage, description] in machine.documentation()? {
            library.entries.push(Entry {
                name,
                namespace: Namespace::Function,
                usage,
                description,
            });
        }
        let world = &machine.world;
        let mut add = |name: &str, namespace, description: String| {
            library.entries.push(Entry {
                name: name.into(),
                namespace,
                usage: name.into(),
                description,
            });
        };
        for name in world.variable_names() {
            add(name, Namespace::Variable, "A variable of the library.".into());
        }
        for class in world.classes.all().map(|class| &world.classes[class]) {
            let names =
                class.precedence.iter().map(|&own| world.heap.name(world.classes[own].name));
            let precedence = names.collect::<Vec<_>>().join(" ");
            let description =
                format!("A class of the library, with the precedence `{precedence}`.");
            add(world.heap.name(class.name), Namespace::Class, description);
            for slot in &class.slots {
                let (owner, name) = (world.heap.name(class.name), world.heap.name(slot.spec.name));
                let entry = Entry {
                    name: name.into(),
                    namespace: Namespace::Variable,
                    usage: name.into(),
                    description: format!("A slot of the library's class `{owner}`."),
                };
                library.slots.push((owner.into(), entry));
            }
            library
                .selectors
                .extend(class.methods.keys().map(|&own| world.heap.name(own).to_owned()));
        }
        Ok(library)
    }

    /// The slots that an instance inherits from the library's classes.
    pub(super) fn slots_of(&self, instance: Option<Value>) -> impl Iterator<Item = &Entry> {
        let inherits = move |class: &str| match &instance {
            Some(Value::Instance(classes)) => classes.contains_key(class),
            _ => false,
        };
        self.slots.iter().filter(move |(class, _)| inherits(class)).map(|(_, slot)| slot)
    }

    pub(super) fn find(&self, name: &str, namespace: Namespace) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name && entry.namespace == namespace)
    }
}
