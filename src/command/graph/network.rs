//! The propositions and the constraints between them.
//!
//! A node's layer is the length of the way by which the drawing reached it. Propositions and
//! constraints take turns along that way, so no edge lies within a layer.

use super::diagram::{Diagram, Link, Node};
use super::labels;
use super::text::counted;
use cool_lang::{Result, World};
use cool_stdlib::{describe, truth};
use cool_tms::{Note, Prop, Term};
use std::collections::{HashMap, HashSet, VecDeque};

const DEFAULT_DEPTH: usize = 2;
/// A model is drawn whole if it has no more nodes and edges than these.
const MOST_NODES: usize = 300;
const MOST_EDGES: usize = 1000;
/// In a larger one, the nodes that are drawn, and the neighbours that each may bring.
const MOST_NODES_OF_PART: usize = 120;
const NEIGHBOURS_BY_LAYER: [usize; 3] = [12, 8, 3];

#[derive(Clone, Copy, PartialEq)]
enum Item {
    Proposition(Prop),
    Constraint(Note),
}

/// The whole model. The propositions come first.
struct Network {
    items: Vec<Item>,
    neighbours: Vec<Vec<(usize, Link)>>,
    propositions: usize,
}

/// The items to draw.
#[derive(Default)]
struct Selection {
    layers: HashMap<usize, usize>,
    order: Vec<usize>,
    /// The items that had more neighbours than would fit.
    cut: Vec<usize>,
}

pub(super) fn draw(
    world: &World,
    file: &str,
    centre: Option<Prop>,
    depth: Option<usize>,
) -> Result<Diagram> {
    let network = Network::of(world)?;
    let mut selection = Selection::default();
    let fallback = || network.starting_point(world).filter(|_| network.is_large());
    let Some(centre) = centre.or_else(fallback) else {
        selection.spread(&network, network.choice_slots(world), usize::MAX);
        for item in 0..network.items.len() {
            selection.spread(&network, [item], usize::MAX);
        }
        return selection.diagram(
            world,
            &network,
            &format!("{file}: {}", network.census(0..network.items.len())),
        );
    };
    let start = network.items.iter().position(|&item| item == Item::Proposition(centre));
    selection.spread(&network, start, depth.unwrap_or(DEFAULT_DEPTH).saturating_mul(2));
    let name = world.proposition_name(centre);
    let mut diagram = selection.diagram(world, &network, &format!("{file}, around {name}"))?;
    diagram.omission = (selection.order.len() < network.items.len()).then(|| {
        format!(
            "drew {} around {name}, and left out the rest of {}; choose a part with --around NAME and --depth N",
            network.census(selection.order.iter().copied()),
            network.census(0..network.items.len())
        )
    });
    Ok(diagram)
}

/// The constraints as written: a loop that adds clauses over the same propositions is one.
fn constraints(world: &World) -> Result<Vec<(Note, Vec<Term>)>> {
    let props = |terms: &[Term]| {
        let mut props: Vec<_> = terms.iter().map(|term| term.prop()).collect();
        props.dedup();
        props
    };
    let mut constraints: Vec<(Note, Vec<Term>)> = Vec::new();
    for (note, terms) in world.beliefs.constraints() {
        world.check_interrupt()?;
        match constraints.last_mut() {
            Some((kept_note, kept))
                if props(&terms) == props(kept)
                    && describe(world, note) == describe(world, *kept_note) =>
            {
                kept.extend(terms);
                kept.sort_unstable();
                kept.dedup();
            }
            _ => constraints.push((note, terms)),
        }
    }
    constraints.retain(|(_, terms)| !terms.is_empty());
    Ok(constraints)
}

impl Network {
    fn of(world: &World) -> Result<Self> {
        let positions: HashMap<_, _> = world.beliefs.propositions().zip(0..).collect();
        let mut items: Vec<_> = world.beliefs.propositions().map(Item::Proposition).collect();
        let mut neighbours = vec![Vec::new(); items.len()];
        for (note, terms) in constraints(world)? {
            world.check_interrupt()?;
            let mut members = Vec::new();
            for signs in terms.chunk_by(|a, b| a.prop() == b.prop()) {
                let Some(&member): Option<&usize> = positions.get(&signs[0].prop()) else {
                    continue;
                };
                let link = if signs.iter().any(|term| term.is_positive()) {
                    Link::Line
                } else {
                    Link::Dashes
                };
                neighbours[member].push((items.len(), link));
                members.push((member, link));
            }
            items.push(Item::Constraint(note));
            neighbours.push(members);
        }
        Ok(Self { items, neighbours, propositions: positions.len() })
    }

    fn is_large(&self) -> bool {
        let edges: usize = self.neighbours[self.propositions..].iter().map(Vec::len).sum();
        self.items.len() > MOST_NODES || edges > MOST_EDGES
    }

    /// The newest hypothesis, or else the oldest proposition under a constraint, such as a root.
    fn starting_point(&self, world: &World) -> Option<Prop> {
        let constrained = (0..self.propositions).find(|&item| !self.neighbours[item].is_empty());
        let newest = world.beliefs.hypotheses().last().map(|term| term.prop());
        newest.or_else(|| world.beliefs.propositions().nth(constrained.unwrap_or(0)))
    }

    /// The constraints that first tie together the slots of one object. Starting from these
    /// keeps the options of each choice side by side.
    fn choice_slots(&self, world: &World) -> Vec<usize> {
        let owner = |&(item, _): &(usize, Link)| match self.items[item] {
            Item::Proposition(prop) => {
                world.heap.propositions.get(prop.index()).map(|info| info.owner)
            }
            Item::Constraint(_) => None,
        };
        let mut taken = HashSet::new();
        let is_first = |&constraint: &usize| {
            let members = &self.neighbours[constraint];
            let first = members.first().and_then(owner).filter(|owner| !owner.is_nil());
            first.is_some()
                && members.iter().all(|member| owner(member) == first && taken.insert(member.0))
        };
        (self.propositions..self.items.len()).filter(is_first).collect()
    }

    fn census(&self, items: impl ExactSizeIterator<Item = usize>) -> String {
        let total = items.len();
        let propositions = items.filter(|&item| item < self.propositions).count();
        format!(
            "{} and {}",
            counted(propositions, "proposition"),
            counted(total - propositions, "constraint")
        )
    }
}

impl Selection {
    /// Takes in what is near the roots, nearest first.
    fn spread(
        &mut self,
        network: &Network,
        roots: impl IntoIterator<Item = usize>,
        last_layer: usize,
    ) {
        let is_large = network.is_large();
        let mut queue: VecDeque<_> =
            roots.into_iter().filter(|&root| self.admit(root, 0)).collect();
        while let Some(item) = queue.pop_front() {
            let layer = self.layers[&item];
            if layer == last_layer {
                continue;
            }
            let neighbours = network.neighbours[item].iter().map(|&(neighbour, _)| neighbour);
            let fresh: Vec<_> =
                neighbours.filter(|neighbour| !self.layers.contains_key(neighbour)).collect();
            let share = NEIGHBOURS_BY_LAYER[layer.min(NEIGHBOURS_BY_LAYER.len() - 1)];
            let spare = MOST_NODES_OF_PART.saturating_sub(self.order.len() + queue.len());
            // "And 1 more" would take as much room as the node itself.
            let fits = !is_large || (fresh.len() <= share + 1 && fresh.len() <= spare);
            let room = if fits { fresh.len() } else { share.min(spare) };
            queue.extend(
                fresh.iter().take(room).filter(|&&neighbour| self.admit(neighbour, layer + 1)),
            );
            if fresh.len() > room {
                self.cut.push(item);
            }
        }
    }

    fn admit(&mut self, item: usize, layer: usize) -> bool {
        let is_new = !self.layers.contains_key(&item);
        if is_new {
            self.layers.insert(item, layer);
            self.order.push(item);
        }
        is_new
    }

    fn diagram(&self, world: &World, network: &Network, title: &str) -> Result<Diagram> {
        let mut diagram = Diagram::titled(title);
        diagram.node_legend = labels::legend();
        diagram.link_legend =
            vec![(Link::Line, "constrains"), (Link::Dashes, "can only make false")];
        let mut nodes = HashMap::new();
        for &item in &self.order {
            world.check_interrupt()?;
            let node = match network.items[item] {
                Item::Proposition(prop) => {
                    labels::proposition(world, prop, truth(world, prop.into())?)
                }
                Item::Constraint(note) => labels::constraint(world, note),
            };
            nodes.insert(item, diagram.add(Node { layer: self.layers[&item], ..node }));
        }
        for item in &self.order {
            for (neighbour, link) in &network.neighbours[*item] {
                if self.layers.get(neighbour) > self.layers.get(item) {
                    diagram.join(nodes[item], nodes[neighbour], *link);
                }
            }
        }
        for &item in &self.cut {
            let absent = |(neighbour, _): &&(usize, Link)| !nodes.contains_key(neighbour);
            let count = network.neighbours[item].iter().filter(absent).count();
            if count > 0 {
                let noun = if item < network.propositions { "constraint" } else { "proposition" };
                let more = diagram
                    .add(Node { layer: self.layers[&item] + 1, ..labels::more(count, noun) });
                diagram.join(nodes[&item], more, Link::Line);
            }
        }
        Ok(diagram)
    }
}
