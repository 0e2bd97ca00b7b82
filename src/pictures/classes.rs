//! A program's classes, and the library's that they inherit from.

use super::diagram::{Diagram, Kind, Link, Node};
use super::labels;
use super::text::wrap;
use cool_lang::{Error, Result, World, suggest, visible};
use cool_objects::ClassId;
use std::collections::{BTreeMap, BTreeSet};

const MOST_CLASSES: usize = 120;
/// The most slots, and the most methods, listed for one class.
const MOST_MEMBERS: usize = 12;
const MEMBER_COLUMNS: usize = 48;

/// How many classes have been defined.
pub fn count(world: &World) -> usize {
    world.classes.all().count()
}

/// Draws the classes. The first `library_classes` of them were there before the program ran.
pub fn draw(
    world: &World,
    file: &str,
    library_classes: usize,
    around: Option<&str>,
) -> Result<Diagram> {
    let classes = &world.classes;
    let centre = around.map(|name| find(world, name)).transpose()?;
    let wanted: Vec<_> = match centre {
        Some(centre) => classes.all().filter(|&class| classes.inherits(class, centre)).collect(),
        None => classes.all().skip(library_classes).collect(),
    };
    let (mut seen, mut shown) = (BTreeSet::new(), Vec::new());
    for &class in &wanted {
        world.check_interrupt()?;
        shown.extend(classes[class].precedence.iter().filter(|&&ancestor| seen.insert(ancestor)));
    }
    let mut diagram = Diagram::titled(&match around {
        Some(name) => format!("The classes of {file}, around {name}"),
        None if wanted.is_empty() => format!("{file} defines no classes"),
        None => format!("The classes of {file}"),
    });
    diagram.link_legend = vec![(Link::Arrow, "inherits from")];
    let details = vec!["slot".into(), "method()".into()];
    diagram.node_legend = vec![Node { details, ..Node::new(Kind::Class, "Class") }];
    let hidden = shown.split_off(shown.len().min(MOST_CLASSES)).len();
    shown.sort();
    let nodes: BTreeMap<ClassId, _> =
        shown.iter().map(|&class| (class, diagram.add(node(world, class)))).collect();
    for (&class, &node) in &nodes {
        for parent in classes.superclasses(class).iter().filter_map(|parent| nodes.get(parent)) {
            diagram.join(node, *parent, Link::Arrow);
        }
    }
    if hidden > 0 {
        diagram.add(Node::new(Kind::More, &format!("and {hidden} more")));
        diagram.omission = Some(format!(
            "left out {hidden} of {} classes; choose a part with --around CLASS",
            seen.len()
        ));
    }
    diagram.layer_by_longest_path();
    Ok(diagram)
}

fn find(world: &World, name: &str) -> Result<ClassId> {
    let name_of = |class| world.heap.name(world.classes[class].name);
    world.classes.all().find(|&class| name_of(class) == name).ok_or_else(|| {
        Error::new(format!("there is no class `{}`", visible(name)))
            .help(suggest(name, world.classes.all().map(name_of)))
    })
}

/// A class, with the slots and methods that it does not merely inherit.
fn node(world: &World, id: ClassId) -> Node {
    let class = &world.classes[id];
    let slots = class.slots.iter().filter(|slot| slot.origin == id).map(|slot| {
        let marker = match slot.spec.kind {
            kind if !kind.is_assigned() => &format!(" {}", kind.keyword().unwrap_or_default()),
            _ if slot.spec.related => " :R",
            _ => "",
        };
        format!("{}{marker}", world.heap.name(slot.spec.name))
    });
    let mut methods: Vec<_> =
        class.methods.keys().map(|&name| format!("{}()", world.heap.name(name))).collect();
    methods.sort();
    let details = [listed(slots.collect(), "slot"), listed(methods, "method")].concat();
    Node { details, ..Node::new(Kind::Class, world.heap.name(class.name)) }
}

fn listed(members: Vec<String>, noun: &str) -> Vec<String> {
    let mut lines: Vec<_> =
        members.iter().take(MOST_MEMBERS).flat_map(|member| wrap(member, MEMBER_COLUMNS)).collect();
    if members.len() > MOST_MEMBERS {
        lines.extend(labels::more(members.len() - MOST_MEMBERS, noun).heading);
    }
    lines
}
