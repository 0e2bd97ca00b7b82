//! The order of decisions, which should split the problem early and evenly.
//!
//! Variables are taken out of the constraint graph one at a time, the one with the fewest neighbours
//! first, and its neighbours are joined. Its parent is the first of those to go after it. In that
//! tree, deciding a variable's ancestors parts its subtrees. So the order is the tree's, from the top.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::components::Split;
use super::problem::Kind;
use super::state::State;
use crate::{Budget, Prop, Stop, Term};

/// A constraint on more variables than this is a vertex of its own, and does not join them all.
const LARGEST_CLIQUE: usize = 6;
/// More neighbours than this are not joined. They are joined already, or the count is hopeless.
const MOST_JOINED: usize = 100;

/// The place of each variable. `split` is what is left of the whole problem.
pub(super) fn places(state: &State, split: &Split) -> Result<Vec<Prop>, Stop> {
    let variables = &state.problem.variables;
    let mut is_open = vec![false; variables.len()];
    for variable in split.components.iter().flat_map(|component| component.variables()) {
        is_open[variable.index()] = true;
    }
    let tree = Graph::new(state, &is_open)?.eliminate(&state.budget)?;
    let mut order = tree.top_down();
    order.retain(|&vertex| vertex < variables.len());
    // Derived numbers follow from the rest. A helper must be first only where all are helpers.
    order.sort_by_key(|&vertex| match variables[vertex].kind {
        Kind::Proposition | Kind::Number => 0,
        Kind::Derived => 1,
        Kind::Helper | Kind::HelperNumber => 2,
    });
    let mut places = vec![Prop::from_index(0); variables.len()];
    for (place, vertex) in order.into_iter().enumerate() {
        places[vertex] = Prop::from_index(place);
    }
    Ok(places)
}

/// The neighbours of each variable, and then of each long constraint.
struct Graph(Vec<FxHashSet<u32>>);

impl Graph {
    fn new(state: &State, is_open: &[bool]) -> Result<Self, Stop> {
        let (problem, mut graph) =
            (&state.problem, Self(vec![FxHashSet::default(); is_open.len()]));
        let mut members = Vec::new();
        let mut add = |members: &mut Vec<Prop>| {
            members.retain(|member| is_open[member.index()]);
            graph.connect(members);
            members.clear();
            state.budget.check()
        };
        let unmet = problem.clauses.iter().zip(&state.tallies).filter(|own| own.1.holding == 0);
        let pairs = problem.pairs.iter().map(|pair| &pair[..]);
        for clause in pairs.chain(unmet.map(|own| &own.0[..])) {
            members.extend(clause.iter().copied().map(Term::prop));
            add(&mut members)?;
        }
        for (constraint, &is_dropped) in problem.constraints.iter().zip(&state.is_dropped) {
            if !is_dropped && constraint.is_active(&state.bounds) {
                constraint.for_each_variable(|variable| members.push(variable));
                add(&mut members)?;
            }
        }
        Ok(graph)
    }

    fn connect(&mut self, members: &[Prop]) {
        let vertices = members.iter().map(|member| member.index() as u32);
        if members.len() > LARGEST_CLIQUE {
            let own = self.0.len() as u32;
            self.0.push(FxHashSet::default());
            return vertices.for_each(|vertex| self.join(own, vertex));
        }
        for (place, a) in vertices.clone().enumerate() {
            vertices.clone().take(place).for_each(|b| self.join(a, b));
        }
    }

    fn join(&mut self, a: u32, b: u32) {
        if a != b && self.0[a as usize].insert(b) {
            self.0[b as usize].insert(a);
        }
    }

    fn eliminate(mut self, budget: &Budget) -> Result<Tree, Stop> {
        let mut heights = vec![0u32; self.0.len()];
        // Along a chain, taking the lowest first takes every other link, and keeps the tree shallow.
        let rank = |graph: &Self, heights: &[u32], vertex: usize| {
            Reverse((graph.0[vertex].len().max(2), heights[vertex], vertex))
        };
        let mut queue: BinaryHeap<_> =
            (0..self.0.len()).map(|own| rank(&self, &heights, own)).collect();
        let mut turns = vec![usize::MAX; self.0.len()];
        let mut gone: Vec<(usize, Vec<u32>)> = Vec::new();
        while let Some(entry @ Reverse((_, _, vertex))) = queue.pop() {
            if turns[vertex] != usize::MAX || entry != rank(&self, &heights, vertex) {
                continue;
            }
            let neighbours: Vec<_> = std::mem::take(&mut self.0[vertex]).into_iter().collect();
            let joined = if neighbours.len() <= MOST_JOINED { neighbours.len() } else { 0 };
            budget.spend((1 + neighbours.len() / 16 + joined * joined / 64) as u64)?;
            for (place, &neighbour) in neighbours.iter().enumerate() {
                self.0[neighbour as usize].remove(&(vertex as u32));
                neighbours[..place.min(joined)]
                    .iter()
                    .for_each(|&other| self.join(neighbour, other));
            }
            for neighbour in neighbours.iter().map(|&own| own as usize) {
                heights[neighbour] = heights[neighbour].max(heights[vertex] + 1);
                queue.push(rank(&self, &heights, neighbour));
            }
            turns[vertex] = gone.len();
            gone.push((vertex, neighbours));
        }
        Ok(Tree::new(&gone, &turns))
    }
}

struct Tree {
    roots: Vec<usize>,
    children: Vec<Vec<usize>>,
    sizes: Vec<usize>,
}

impl Tree {
    /// `gone` has each vertex in its turn, with the neighbours that it had then.
    fn new(gone: &[(usize, Vec<u32>)], turns: &[usize]) -> Self {
        let (children, sizes) = (vec![Vec::new(); gone.len()], vec![1; gone.len()]);
        let mut tree = Self { roots: Vec::new(), children, sizes };
        for (vertex, neighbours) in gone {
            match neighbours.iter().map(|&own| own as usize).min_by_key(|&own| turns[own]) {
                Some(parent) => {
                    tree.children[parent].push(*vertex);
                    tree.sizes[parent] += tree.sizes[*vertex];
                }
                None => tree.roots.push(*vertex),
            }
        }
        tree
    }

    /// Each vertex, and then each of its subtrees whole, the largest first.
    fn top_down(mut self) -> Vec<usize> {
        let (mut order, mut unvisited) = (Vec::new(), self.roots);
        while let Some(vertex) = unvisited.pop() {
            order.push(vertex);
            self.children[vertex].sort_by_key(|&child| self.sizes[child]);
            unvisited.append(&mut self.children[vertex]);
        }
        order
    }
}
