//! A diagram in Graphviz's language.

use super::diagram::{Diagram, Edge, Kind, Link, Node};
use std::fmt::Write;

/// The text of a DOT file.
pub fn write(diagram: &Diagram) -> String {
    let mut dot = format!(
        "digraph cool {{\n  graph [label={}, labelloc=t, rankdir=LR, ranksep=0.8, nodesep=0.15, fontname=Helvetica];\n  \
         node [shape=box, height=0.3, fontname=Helvetica, fontsize=11];\n  \
         edge [color=\"#57606a\", fontname=Helvetica, fontsize=11];\n",
        quoted(&diagram.title)
    );
    for (index, node) in diagram.nodes.iter().enumerate() {
        let _ = writeln!(dot, "  n{index} [{}];", node_attributes(node));
    }
    for &Edge { from, to, link } in &diagram.edges {
        let _ = writeln!(dot, "  n{from} -> n{to} [{}];", link_attributes(link));
    }
    if diagram
        .edges
        .iter()
        .any(|edge| diagram.nodes[edge.from].layer > diagram.nodes[edge.to].layer)
    {
        dot += "  rankdir=RL;\n";
    }
    dot += "  subgraph cluster_legend {\n    graph [label=\"Legend\", color=\"#d0d7de\"];\n";
    for (index, node) in diagram.node_legend.iter().enumerate() {
        let _ = writeln!(dot, "    key{index} [{}];", node_attributes(node));
    }
    for (index, &(link, meaning)) in diagram.link_legend.iter().enumerate() {
        let _ = writeln!(
            dot,
            "    tail{index} [shape=point, height=0.03]; head{index} [shape=plaintext, label=\"{meaning}\"];"
        );
        let _ = writeln!(dot, "    tail{index} -> head{index} [{}];", link_attributes(link));
    }
    dot + "  }\n}\n"
}

fn node_attributes(node: &Node) -> String {
    let style = node.kind.style();
    let rule = (node.kind == Kind::Class && !node.details.is_empty()).then(String::new);
    format!(
        "label={}, style=\"filled{}{}\", fillcolor=\"{}\", color=\"{}\"{}",
        quoted(node.heading.iter().chain(&rule).chain(&node.details)),
        if style.is_rounded { ",rounded" } else { "" },
        if style.is_dashed { ",dashed" } else { "" },
        style.fill,
        style.border,
        if style.is_doubled { ", peripheries=2" } else { "" },
    )
}

fn link_attributes(link: Link) -> &'static str {
    match link {
        Link::Line => "dir=none",
        Link::Dashes => "dir=none, style=dashed",
        Link::Arrow => "dir=forward",
    }
}

/// Graphviz reads backslash escapes and HTML entities even in a quoted label.
fn quoted<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let escape =
        |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join("\\n"))
}
