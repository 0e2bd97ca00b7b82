//! A diagram as SVG. The font has a fixed width, so that a label can be measured without it.

use super::diagram::{Diagram, Kind, Link, Node};
use super::layout::{Cell, Extent, Layout, lay_out};
use super::text::columns;
use cool_budget::{Budget, Stop};
use std::fmt::Write;

const COLUMN_WIDTH: f64 = 7.3;
const TITLE_COLUMN_WIDTH: f64 = 9.7;
const LINE_HEIGHT: f64 = 15.0;
const TITLE_LINE_HEIGHT: f64 = 22.0;
const PADDING: f64 = 12.0;
const MARGIN: f64 = 20.0;
const SAMPLE_LENGTH: f64 = 32.0;
/// A picture wider than this flows downward instead, if that halves its width.
const COMFORTABLE_WIDTH: f64 = 1600.0;
const DEFINITIONS: &str = "<defs><marker id=\"arrow\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" \
    markerWidth=\"7\" markerHeight=\"7\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\" fill=\"#57606a\"/></marker></defs>";

/// A width and a height, or a point.
type Pair = (f64, f64);

#[derive(Clone, Copy)]
enum Flow {
    Rightward,
    Downward,
}

impl Flow {
    /// Converts a pair along and across the flow to x and y. It is its own inverse.
    fn orient(self, (a, b): Pair) -> Pair {
        match self {
            Self::Rightward => (a, b),
            Self::Downward => (b, a),
        }
    }

    fn lay_out(self, diagram: &Diagram, budget: &Budget) -> Result<Layout, Stop> {
        let sizes = diagram.nodes.iter().map(|node| self.orient(measure(node)));
        let sizes: Vec<_> = sizes.map(|(along, across)| Extent { along, across }).collect();
        lay_out(diagram, &sizes, budget)
    }
}

/// The text of an SVG file.
pub fn write(diagram: &Diagram, budget: &Budget) -> Result<String, Stop> {
    let (flow, layout) = arrange(diagram, budget)?;
    let mut body = String::new();
    let (header_width, top) = header(&mut body, diagram);
    let _ = writeln!(body, "<g transform=\"translate({MARGIN} {top})\">");
    for (edge, route) in diagram.edges.iter().zip(&layout.routes) {
        budget.check()?;
        let cells: Vec<_> = route.iter().map(|&cell| layout.cells[cell]).collect();
        link(&mut body, edge.link, &curve(&cells, flow));
    }
    for (node, cell) in diagram.nodes.iter().zip(&layout.cells) {
        let corner = flow.orient((cell.start, cell.middle - cell.breadth / 2.0));
        shape(&mut body, node, corner, flow.orient((cell.end - cell.start, cell.breadth)));
    }
    let (width, height) = flow.orient((layout.size.along, layout.size.across));
    let (width, height) = ((width + MARGIN).max(header_width) + MARGIN, top + height + MARGIN);
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" \
         font-size=\"12\" fill=\"#1f2328\">\n<title>{}</title>\n{DEFINITIONS}\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n{body}</g>\n</svg>\n",
        escaped(&diagram.title.join(" "))
    ))
}

fn arrange(diagram: &Diagram, budget: &Budget) -> Result<(Flow, Layout), Stop> {
    let rightward = Flow::Rightward.lay_out(diagram, budget)?;
    let width = rightward.size.along;
    if width > COMFORTABLE_WIDTH {
        let downward = Flow::Downward.lay_out(diagram, budget)?;
        if downward.size.across < width / 2.0 {
            return Ok((Flow::Downward, downward));
        }
    }
    Ok((Flow::Rightward, rightward))
}

/// Draws the title and the legend. Returns their right edge, and where the rest may start.
fn header(svg: &mut String, diagram: &Diagram) -> Pair {
    let (mut right, mut y) = (0.0_f64, MARGIN / 2.0);
    for line in &diagram.title {
        y += TITLE_LINE_HEIGHT;
        text(svg, line, (MARGIN, y), " font-size=\"16\" font-weight=\"bold\"");
        right = right.max(MARGIN + columns(line) as f64 * TITLE_COLUMN_WIDTH);
    }
    let height = diagram.node_legend.iter().map(|node| measure(node).1).fold(0.0, f64::max);
    let (mut x, top) = (MARGIN, y + PADDING);
    let middle = top + height / 2.0;
    text(svg, "Legend:", (x, middle + 4.0), "");
    x += 9.0 * COLUMN_WIDTH;
    for node in &diagram.node_legend {
        let width = measure(node).0;
        shape(svg, node, (x, top), (width, height));
        x += width + PADDING;
    }
    for &(kind, meaning) in &diagram.link_legend {
        link(svg, kind, &format!("M{x:.1} {middle:.1}h{SAMPLE_LENGTH}"));
        x += SAMPLE_LENGTH + COLUMN_WIDTH;
        text(svg, meaning, (x, middle + 4.0), "");
        x += columns(meaning) as f64 * COLUMN_WIDTH + PADDING;
    }
    let (right, rule) = (right.max(x), top + height + PADDING);
    let _ = writeln!(svg, "<path d=\"M{MARGIN} {rule}H{right:.1}\" stroke=\"#d0d7de\"/>");
    (right, rule + MARGIN)
}

fn measure(node: &Node) -> Pair {
    let widest =
        node.heading.iter().chain(&node.details).map(|line| columns(line)).max().unwrap_or(0);
    let lines = node.heading.len() + node.details.len();
    (widest as f64 * COLUMN_WIDTH + 2.0 * PADDING, lines as f64 * LINE_HEIGHT + PADDING)
}

fn shape(svg: &mut String, node: &Node, (x, y): Pair, (width, height): Pair) {
    let style = node.kind.style();
    let radius = if style.is_rounded { 13.0 } else { 0.0 };
    let dashes = if style.is_dashed { " stroke-dasharray=\"4 3\"" } else { "" };
    let insets: &[f64] = if style.is_doubled { &[0.0, 3.0] } else { &[0.0] };
    *svg += "<g>";
    for inset in insets {
        let _ = write!(
            svg,
            "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"{}\" fill=\"{}\" stroke=\"{}\"{dashes}/>",
            x + inset,
            y + inset,
            width - 2.0 * inset,
            height - 2.0 * inset,
            radius - inset,
            style.fill,
            style.border,
        );
    }
    let emphasis = match node.kind {
        Kind::Hypothesis(_) | Kind::Class => " font-weight=\"bold\"",
        Kind::More => " font-style=\"italic\"",
        _ => "",
    };
    let heading = node.heading.iter().map(|line| (line, emphasis));
    let details = node.details.iter().map(|line| (line, " font-size=\"11\" fill=\"#57606a\""));
    let mut baseline = y + (height - measure(node).1) / 2.0 + 2.5;
    for (line, style) in heading.chain(details) {
        baseline += LINE_HEIGHT;
        text(svg, line, (x + PADDING, baseline), style);
    }
    *svg += "</g>\n";
}

/// A path that bends only between layers, where there is no node to cross.
fn curve(cells: &[Cell], flow: Flow) -> String {
    let point = |along: f64, across: f64| {
        let (x, y) = flow.orient((along, across));
        format!("{x:.1} {y:.1}")
    };
    let mut path = String::new();
    for pair in cells.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let (leave, enter) =
            if from.start < to.start { (from.end, to.start) } else { (from.start, to.end) };
        let half = (leave + enter) / 2.0;
        let verb = if path.is_empty() { 'M' } else { 'L' };
        let _ = write!(
            path,
            "{verb}{}C{} {} {}",
            point(leave, from.middle),
            point(half, from.middle),
            point(half, to.middle),
            point(enter, to.middle)
        );
    }
    path
}

fn link(svg: &mut String, link: Link, path: &str) {
    let style = match link {
        Link::Line => "",
        Link::Dashes => " stroke-dasharray=\"5 3\"",
        Link::Arrow => " marker-end=\"url(#arrow)\"",
    };
    let _ = writeln!(svg, "<path d=\"{path}\" fill=\"none\" stroke=\"#6e7781\"{style}/>");
}

fn text(svg: &mut String, line: &str, (x, y): Pair, style: &str) {
    let _ = write!(svg, "<text x=\"{x:.1}\" y=\"{y:.1}\"{style}>{}</text>", escaped(line));
}

/// Users' text goes only between tags, never in an attribute.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
