//! What a picture shows, apart from its format and its geometry.

use super::text::wrap;
use cool_tms::Truth;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};

const TITLE_COLUMNS: usize = 110;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Proposition(Truth),
    Hypothesis(Truth),
    Quantity,
    Constraint,
    Class,
    /// Stands for what was left out.
    More,
}

/// How a kind of node is drawn. Colour only repeats what the mark and the border say.
pub(super) struct Style {
    pub(super) fill: &'static str,
    pub(super) border: &'static str,
    pub(super) is_rounded: bool,
    pub(super) is_dashed: bool,
    pub(super) is_doubled: bool,
}

impl Kind {
    pub(super) fn style(self) -> Style {
        let (fill, border) = match self {
            Self::Proposition(truth) | Self::Hypothesis(truth) => match truth {
                Truth::True => ("#c9ecd0", "#1a6b32"),
                Truth::False => ("#fbe3e0", "#a3362b"),
                Truth::Unknown => ("#ffffff", "#57606a"),
            },
            Self::Constraint => ("#f1f3f5", "#8c959f"),
            Self::Quantity | Self::Class => ("#eaf2fc", "#35629c"),
            Self::More => ("#ffffff", "#ffffff"),
        };
        Style {
            fill,
            border,
            is_rounded: matches!(self, Self::Proposition(_) | Self::Hypothesis(_) | Self::Quantity),
            is_dashed: self == Self::Proposition(Truth::Unknown),
            is_doubled: matches!(self, Self::Hypothesis(_)),
        }
    }
}

/// Its lines are already [visible](cool_lang::visible), but not escaped for any format.
pub(super) struct Node {
    pub(super) kind: Kind,
    pub(super) heading: Vec<String>,
    pub(super) details: Vec<String>,
    /// Its column. The two ends of an edge are never in the same one.
    pub(super) layer: usize,
}

impl Node {
    pub(super) fn new(kind: Kind, text: &str) -> Self {
        let (mark, width) = match kind {
            Kind::Proposition(truth) | Kind::Hypothesis(truth) => match truth {
                Truth::True => ("✓ ", 60),
                Truth::False => ("✗ ", 60),
                Truth::Unknown => ("? ", 60),
            },
            _ => ("", 44),
        };
        Self { kind, heading: wrap(&format!("{mark}{text}"), width), details: Vec::new(), layer: 0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Link {
    Line,
    Dashes,
    Arrow,
}

pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) link: Link,
}

/// A picture, ready to be written in any format.
#[derive(Default)]
pub struct Diagram {
    pub(super) title: Vec<String>,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    pub(super) node_legend: Vec<Node>,
    pub(super) link_legend: Vec<(Link, &'static str)>,
    /// What was left out, and how to see it.
    pub omission: Option<String>,
}

impl Diagram {
    pub(super) fn titled(title: &str) -> Self {
        Self { title: wrap(title, TITLE_COLUMNS), ..Self::default() }
    }

    pub(super) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub(super) fn join(&mut self, from: usize, to: usize, link: Link) {
        self.edges.push(Edge { from, to, link });
    }

    /// Sets each node's layer to the length of the longest path from it to a sink.
    pub(super) fn layer_by_longest_path(&mut self) {
        let graph = DiGraph::<(), (), usize>::from_edges(
            self.edges.iter().map(|edge| (edge.from, edge.to)),
        );
        for node in toposort(&graph, None).unwrap_or_default().into_iter().rev() {
            let before = |next: NodeIndex<usize>| self.nodes[next.index()].layer + 1;
            self.nodes[node.index()].layer = graph.neighbors(node).map(before).max().unwrap_or(0);
        }
    }

    pub(super) fn layer_count(&self) -> usize {
        self.nodes.iter().map(|node| node.layer + 1).max().unwrap_or(0)
    }
}
