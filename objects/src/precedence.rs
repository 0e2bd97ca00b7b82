//! Class precedence: C3, and where C3 has no answer, the depth-first rule of the COOL paper.

use crate::ClassId;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

/// An edge leads from a class to a direct superclass; its weight is the position in the list.
pub(crate) type ClassGraph = DiGraph<(), usize>;

pub(crate) fn node(class: ClassId) -> NodeIndex {
    NodeIndex::new(class.index())
}

pub(crate) fn superclasses(graph: &ClassGraph, class: ClassId) -> Vec<ClassId> {
    let mut edges: Vec<_> = graph.edges(node(class)).collect();
    edges.sort_by_key(|edge| *edge.weight());
    edges.iter().map(|edge| ClassId(edge.target().index() as u32)).collect()
}

/// The precedence list of `class`, given those of its superclasses.
pub(crate) fn linearize<'a>(
    graph: &ClassGraph,
    class: ClassId,
    precedence_of: impl Fn(ClassId) -> &'a [ClassId],
) -> Vec<ClassId> {
    let supers = superclasses(graph, class);
    let mut lists: Vec<&[ClassId]> = supers.iter().map(|&parent| precedence_of(parent)).collect();
    if let [only] = lists[..] {
        return [&[class], only].concat();
    }
    lists.push(&supers);
    c3_merge(class, lists).unwrap_or_else(|| last_occurrences(graph, class))
}

fn c3_merge(class: ClassId, mut lists: Vec<&[ClassId]>) -> Option<Vec<ClassId>> {
    let mut in_tails: FxHashMap<ClassId, usize> = FxHashMap::default();
    for &later in lists.iter().flat_map(|list| list.iter().skip(1)) {
        *in_tails.entry(later).or_default() += 1;
    }
    let mut merged = vec![class];
    loop {
        lists.retain(|list| !list.is_empty());
        if lists.is_empty() {
            return Some(merged);
        }
        let is_free = |head: &ClassId| in_tails.get(head).is_none_or(|&count| count == 0);
        let next = lists.iter().map(|list| list[0]).find(is_free)?;
        merged.push(next);
        for list in lists.iter_mut().filter(|list| list[0] == next) {
            *list = &list[1..];
            if let Some(count) = list.first().and_then(|head| in_tails.get_mut(head)) {
                *count -= 1;
            }
        }
    }
}

/// Keeping the last occurrence of each class in a left-to-right walk gives the same order as
/// reversing a right-to-left post-order walk, which visits each class once.
fn last_occurrences(graph: &ClassGraph, class: ClassId) -> Vec<ClassId> {
    let mut seen = FxHashSet::default();
    let mut order = Vec::new();
    let mut path = vec![(class, superclasses(graph, class))];
    while let Some((current, unvisited)) = path.last_mut() {
        match unvisited.pop() {
            Some(parent) if seen.insert(parent) => path.push((parent, superclasses(graph, parent))),
            Some(_) => {}
            None => {
                order.push(*current);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
