//! The propositions and the constraints between them.
//!
//! They form a bipartite graph, which is searched breadth first. A node's layer is its distance from
//! the start of the search, so no edge lies within a layer.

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
/// Of a larger model, this many nodes are drawn.
const MOST_NODES_OF_PART: usize = 120;
/// In a larger model, how many neighbours are drawn for a node of the first, second or a later layer.
const NEIGHBOURS_BY_LAYER: [usize; 3] = [12, 8, 3];

#[derive(Clone, Copy, PartialEq)]
enum Vertex {
    Proposition(Prop),
    Constraint(Note),
}

/// The whole model. The propositions come first.
struct Network {
    vertices: Vec<Vertex>,
    neighbours: Vec<Vec<(usize, Link)>>,
    propositions: usize,
}

/// The vertices to draw.
#[derive(Default)]
struct Subgraph {
    layers: HashMap<usize, usize>,
    order: Vec<usize>,
    /// The vertices that had more neighbours than would fit.
    truncated: Vec<usize>,
}

pub(super) fn draw(
    world: &World,
    file: &str,
    centre: Option<Prop>,
    depth: Option<usize>,
) -> Result<Diagram> {
    let network = Network::of(world)?;
    let mut subgraph = Subgraph::default();
    let fallback = || network.starting_point(world).filter(|_| network.is_large());
    let Some(centre) = centre.or_else(fallback) else {
        subgraph.add_breadth_first(&network, network.choice_slots(world), usize::MAX);
        for vertex in 0..network.vertices.len() {
            subgraph.add_breadth_first(&network, [vertex], usize::MAX);
        }
        return subgraph.diagram(
            world,
            &network,
            &format!("{file}: {}", network.counts_in_words(0..network.vertices.len())),
        );
    };
    let start = network.vertices.iter().position(|&vertex| vertex == Vertex::Proposition(centre));
    subgraph.add_breadth_first(&network, start, depth.unwrap_or(DEFAULT_DEPTH).saturating_mul(2));
    let name = world.proposition_name(centre);
    let mut diagram = subgraph.diagram(world, &network, &format!("{file}, around {name}"))?;
    diagram.omission = (subgraph.order.len() < network.vertices.len()).then(|| {
        format!(
            "drew {} around {name}, and left out the rest of {}; choose a part with --around NAME and --depth N",
            network.counts_in_words(subgraph.order.iter().copied()),
            network.counts_in_words(0..network.vertices.len())
        )
    });
    Ok(diagram)
}

/// The constraints to draw. Consecutive clauses count as one if they have the same propositions and
/// the same label, as those from one loop do.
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
        let mut vertices: Vec<_> = world.beliefs.propositions().map(Vertex::Proposition).collect();
        let mut neighbours = vec![Vec::new(); vertices.len()];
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
                neighbours[member].push((vertices.len(), link));
                members.push((member, link));
            }
            vertices.push(Vertex::Constraint(note));
            neighbours.push(members);
        }
        Ok(Self { vertices, neighbours, propositions: positions.len() })
    }

    fn is_large(&self) -> bool {
        let edges: usize = self.neighbours[self.propositions..].iter().map(Vec::len).sum();
        self.vertices.len() > MOST_NODES || edges > MOST_EDGES
    }

    /// The newest hypothesis, or else the oldest proposition under a constraint, such as a root.
    fn starting_point(&self, world: &World) -> Option<Prop> {
        let constrained =
            (0..self.propositions).find(|&vertex| !self.neighbours[vertex].is_empty());
        let newest = world.beliefs.hypotheses().last().map(|term| term.prop());
        newest.or_else(|| world.beliefs.propositions().nth(constrained.unwrap_or(0)))
    }

    /// The constraints that first tie together the slots of one object. Starting from these
    /// keeps the options of each choice side by side.
    fn choice_slots(&self, world: &World) -> Vec<usize> {
        let owner = |&(vertex, _): &(usize, Link)| match self.vertices[vertex] {
            Vertex::Proposition(prop) => {
                world.heap.propositions.get(prop.index()).map(|info| info.owner)
            }
            Vertex::Constraint(_) => None,
        };
        let mut taken = HashSet::new();
        let is_first = |&constraint: &usize| {
            let members = &self.neighbours[constraint];
            let first = members.first().and_then(owner).filter(|owner| !owner.is_nil());
            first.is_some()
                && members.iter().all(|member| owner(member) == first && taken.insert(member.0))
        };
        (self.propositions..self.vertices.len()).filter(is_first).collect()
    }

    fn counts_in_words(&self, vertices: impl ExactSizeIterator<Item = usize>) -> String {
        let total = vertices.len();
        let propositions = vertices.filter(|&vertex| vertex < self.propositions).count();
        format!(
            "{} and {}",
            counted(propositions, "proposition"),
            counted(total - propositions, "constraint")
        )
    }
}

impl Subgraph {
    /// Adds the roots and what is near them, up to `last_layer` edges away.
    fn add_breadth_first(
        &mut self,
        network: &Network,
        roots: impl IntoIterator<Item = usize>,
        last_layer: usize,
    ) {
        let is_large = network.is_large();
        let mut queue: VecDeque<_> = roots.into_iter().filter(|&root| self.add(root, 0)).collect();
        while let Some(vertex) = queue.pop_front() {
            let layer = self.layers[&vertex];
            if layer == last_layer {
                continue;
            }
            let neighbours = network.neighbours[vertex].iter().map(|&(neighbour, _)| neighbour);
            let fresh: Vec<_> =
                neighbours.filter(|neighbour| !self.layers.contains_key(neighbour)).collect();
            let share = NEIGHBOURS_BY_LAYER[layer.min(NEIGHBOURS_BY_LAYER.len() - 1)];
            let spare = MOST_NODES_OF_PART.saturating_sub(self.order.len() + queue.len());
            // "And 1 more" would take as much room as the node itself.
            let fits = !is_large || (fresh.len() <= share + 1 && fresh.len() <= spare);
            let room = if fits { fresh.len() } else { share.min(spare) };
            queue.extend(
                fresh.iter().take(room).filter(|&&neighbour| self.add(neighbour, layer + 1)),
            );
            if fresh.len() > room {
                self.truncated.push(vertex);
            }
        }
    }

    fn add(&mut self, vertex: usize, layer: usize) -> bool {
        let is_new = !self.layers.contains_key(&vertex);
        if is_new {
            self.layers.insert(vertex, layer);
            self.order.push(vertex);
        }
        is_new
    }

    fn diagram(&self, world: &World, network: &Network, title: &str) -> Result<Diagram> {
        let mut diagram = Diagram::titled(title);
        diagram.node_legend = labels::legend();
        diagram.link_legend =
            vec![(Link::Line, "constrains"), (Link::Dashes, "can only make false")];
        let mut nodes = HashMap::new();
        for &vertex in &self.order {
            world.check_interrupt()?;
            let node = match network.vertices[vertex] {
                Vertex::Proposition(prop) => {
                    labels::proposition(world, prop, truth(world, prop.into())?)
                }
                Vertex::Constraint(note) => labels::constraint(world, note),
            };
            nodes.insert(vertex, diagram.add(Node { layer: self.layers[&vertex], ..node }));
        }
        for vertex in &self.order {
            for (neighbour, link) in &network.neighbours[*vertex] {
                if self.layers.get(neighbour) > self.layers.get(vertex) {
                    diagram.join(nodes[vertex], nodes[neighbour], *link);
                }
            }
        }
        for &vertex in &self.truncated {
            let absent = |(neighbour, _): &&(usize, Link)| !nodes.contains_key(neighbour);
            let count = network.neighbours[vertex].iter().filter(absent).count();
            if count > 0 {
                let noun = if vertex < network.propositions { "constraint" } else { "proposition" };
                let more = diagram
                    .add(Node { layer: self.layers[&vertex] + 1, ..labels::more(count, noun) });
                diagram.join(nodes[&vertex], more, Link::Line);
            }
        }
        Ok(diagram)
    }
}
