//! The propositions and quantities, and the constraints between them.
//!
//! They form a bipartite graph, which is searched breadth first. A node's layer is its distance from
//! the start of the search, so no edge lies within a layer. To keep it bipartite, a constraint that
//! mentions a comparison is joined to its quantity, and an assumed comparison counts as a constraint.

use super::diagram::{Diagram, Kind, Link, Node};
use super::labels;
use super::text::counted;
use cool_lang::{Result, World, visible};
use cool_stdlib::{describe, live_quantities, truth};
use cool_tms::{Note, Prop, Quantity, Term, Truth};
use std::collections::{HashMap, HashSet, VecDeque};

const DEFAULT_DEPTH: usize = 2;
/// A model is drawn whole if it has no more nodes and edges than these.
const MOST_NODES: usize = 300;
const MOST_EDGES: usize = 1000;
/// Of a larger model, this many nodes are drawn.
const MOST_NODES_OF_PART: usize = 120;
/// In a larger model, how many neighbours are drawn for a node of the first, second or a later layer.
const NEIGHBOURS_BY_LAYER: [usize; 3] = [12, 8, 3];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    Proposition(Prop),
    Quantity(Quantity),
    Constraint(Note),
    AssumedComparison(Term),
}

impl Vertex {
    /// A comparison or an anchor is drawn as its quantity, and any other proposition as itself.
    fn of(world: &World, prop: Prop) -> Self {
        let compared = world.beliefs.comparison(prop).map(|comparison| comparison.quantity);
        compared.or(world.beliefs.anchored_by(prop)).map_or(Self::Proposition(prop), Self::Quantity)
    }
}

/// The whole model. The propositions and quantities, which are its variables, come first.
struct Network {
    vertices: Vec<Vertex>,
    neighbours: Vec<Vec<(usize, Link)>>,
    variables: usize,
}

/// The vertices to draw.
#[derive(Default)]
struct Subgraph {
    layers: HashMap<usize, usize>,
    order: Vec<usize>,
    /// The vertices that had more neighbours than would fit.
    truncated: Vec<usize>,
}

/// Draws the whole network if it is small, and else what lies around one proposition.
pub fn draw(
    world: &World,
    file: &str,
    centre: Option<Prop>,
    depth: Option<usize>,
) -> Result<Diagram> {
    let network = Network::of(world)?;
    let mut subgraph = Subgraph::default();
    let centre = centre.map(|prop| Vertex::of(world, prop));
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
    let start = network.vertices.iter().position(|&vertex| vertex == centre);
    subgraph.add_breadth_first(&network, start, depth.unwrap_or(DEFAULT_DEPTH).saturating_mul(2));
    let name = match centre {
        Vertex::Quantity(own) => visible(&world.quantity_name(world.quantity_of(own))).into_owned(),
        Vertex::Proposition(prop) => world.proposition_name(prop),
        Vertex::Constraint(note) => describe(world, note),
        Vertex::AssumedComparison(term) => world.term_name(term),
    };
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

/// The features, the quantities, and whatever else has a name and is constrained or assumed, such as
/// an attribute of a catalogue.
fn variables(world: &World, constraints: &[(Note, Vec<Term>)]) -> Vec<Vertex> {
    let has_name = |&prop: &Prop| {
        let owner = world.heap.propositions.get(prop.index()).map(|info| info.owner);
        owner.is_some_and(|owner| !owner.is_nil()) || !world.source_of(prop).is_nil()
    };
    let quantities = live_quantities(world).into_iter();
    let anchors = quantities.filter_map(|own| Some(world.as_quantity(own)?.variable()?.anchor()));
    let constrained = constraints.iter().flat_map(|(_, terms)| terms.iter().copied());
    let others = constrained.chain(world.beliefs.hypotheses()).map(Term::prop).filter(has_name);
    let props = world.beliefs.propositions().chain(anchors).chain(others);
    let mut seen = HashSet::new();
    props.map(|prop| Vertex::of(world, prop)).filter(|&vertex| seen.insert(vertex)).collect()
}

/// The position of each variable that some sorted terms mention, and how they bear on it.
fn members(
    world: &World,
    positions: &HashMap<Vertex, usize>,
    terms: &[Term],
) -> Vec<(usize, Link)> {
    let mut quantities = HashSet::new();
    let member = |signs: &[Term]| {
        let vertex = Vertex::of(world, signs[0].prop());
        let link = match vertex {
            Vertex::Quantity(own) => quantities.insert(own).then_some(Link::Line)?,
            _ if signs.iter().any(|term| term.is_positive()) => Link::Line,
            _ => Link::Dashes,
        };
        Some((*positions.get(&vertex)?, link))
    };
    terms.chunk_by(|a, b| a.prop() == b.prop()).filter_map(member).collect()
}

impl Network {
    fn of(world: &World) -> Result<Self> {
        let constraints = constraints(world)?;
        let vertices = variables(world, &constraints);
        let positions: HashMap<_, _> = vertices.iter().copied().zip(0..).collect();
        let neighbours = vec![Vec::new(); vertices.len()];
        let mut network = Self { variables: vertices.len(), vertices, neighbours };
        for (note, terms) in constraints {
            world.check_interrupt()?;
            network.add(Vertex::Constraint(note), members(world, &positions, &terms));
        }
        for term in world.beliefs.hypotheses() {
            if world.beliefs.comparison(term.prop()).is_some() {
                network.add(Vertex::AssumedComparison(term), members(world, &positions, &[term]));
            }
        }
        Ok(network)
    }

    fn add(&mut self, vertex: Vertex, members: Vec<(usize, Link)>) {
        for &(member, link) in &members {
            self.neighbours[member].push((self.vertices.len(), link));
        }
        self.vertices.push(vertex);
        self.neighbours.push(members);
    }

    fn is_large(&self) -> bool {
        let edges: usize = self.neighbours[self.variables..].iter().map(Vec::len).sum();
        self.vertices.len() > MOST_NODES || edges > MOST_EDGES
    }

    /// The newest hypothesis, or else the first variable under a constraint, such as a root.
    fn starting_point(&self, world: &World) -> Option<Vertex> {
        let constrained = (0..self.variables).find(|&vertex| !self.neighbours[vertex].is_empty());
        let newest = world.beliefs.hypotheses().last().map(|term| Vertex::of(world, term.prop()));
        newest.or_else(|| self.vertices.get(constrained.unwrap_or(0)).copied())
    }

    /// The constraints that first tie together the slots of one object. Starting from these
    /// keeps the options of each choice side by side.
    fn choice_slots(&self, world: &World) -> Vec<usize> {
        let owner = |&(vertex, _): &(usize, Link)| match self.vertices[vertex] {
            Vertex::Proposition(prop) => {
                world.heap.propositions.get(prop.index()).map(|info| info.owner)
            }
            _ => None,
        };
        let mut taken = HashSet::new();
        let is_first = |&constraint: &usize| {
            let members = &self.neighbours[constraint];
            let first = members.first().and_then(owner).filter(|owner| !owner.is_nil());
            first.is_some()
                && members.iter().all(|member| owner(member) == first && taken.insert(member.0))
        };
        (self.variables..self.vertices.len()).filter(is_first).collect()
    }

    fn counts_in_words(&self, vertices: impl Iterator<Item = usize>) -> String {
        let (mut propositions, mut quantities, mut constraints) = (0, 0, 0);
        for vertex in vertices {
            match self.vertices[vertex] {
                Vertex::Proposition(_) => propositions += 1,
                Vertex::Quantity(_) => quantities += 1,
                Vertex::Constraint(_) => constraints += 1,
                Vertex::AssumedComparison(_) => {}
            }
        }
        let quantities = match quantities {
            0 => String::new(),
            1 => ", 1 quantity".into(),
            _ => format!(", {quantities} quantities"),
        };
        let propositions = counted(propositions, "proposition");
        format!("{propositions}{quantities} and {}", counted(constraints, "constraint"))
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
        if self.order.iter().any(|&own| matches!(network.vertices[own], Vertex::Quantity(_))) {
            diagram.node_legend.push(Node::new(Kind::Quantity, "quantity"));
        }
        diagram.link_legend =
            vec![(Link::Line, "constrains"), (Link::Dashes, "can only make false")];
        let mut nodes = HashMap::new();
        for &vertex in &self.order {
            world.check_interrupt()?;
            let node = match network.vertices[vertex] {
                Vertex::Proposition(prop) => {
                    labels::proposition(world, prop, truth(world, prop.into())?)
                }
                Vertex::Quantity(variable) => labels::quantity(world, variable)?,
                Vertex::Constraint(note) => labels::constraint(world, note),
                Vertex::AssumedComparison(term) => {
                    Node::new(Kind::Hypothesis(Truth::True), &world.term_name(term))
                }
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
                let is_quantity = |(other, _): &(usize, Link)| {
                    matches!(network.vertices[*other], Vertex::Quantity(_))
                };
                let noun = match vertex < network.variables {
                    true => "constraint",
                    false if network.neighbours[vertex].iter().any(is_quantity) => "variable",
                    false => "proposition",
                };
                let more = diagram
                    .add(Node { layer: self.layers[&vertex] + 1, ..labels::more(count, noun) });
                diagram.join(nodes[&vertex], more, Link::Line);
            }
        }
        Ok(diagram)
    }
}
