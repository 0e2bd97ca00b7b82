//! A layered layout: nodes go in their layers, each as near to its neighbours as the others allow.
//!
//! The diagrams come with their layers, so what is left takes a fixed number of sorting sweeps.
//! That is why no library is used: `layout-rs` takes minutes on several hundred nodes.

use super::diagram::Diagram;
use cool_budget::{Budget, Stop};

const SWEEPS: usize = 6;
const NODE_GAP: f64 = 10.0;
const NARROWEST_GAP: f64 = 36.0;
const WIDEST_GAP: f64 = 260.0;
/// A gap between layers widens with its steepest edge, so that edges can be followed.
const GAP_PER_RISE: f64 = 0.6;

/// Two lengths: along the flow from layer to layer, and across it.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub(super) along: f64,
    pub(super) across: f64,
}

/// The place of a node, or of an edge as it passes through a layer. It fills the layer's thickness.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) middle: f64,
    pub(super) breadth: f64,
}

pub(super) struct Layout {
    /// The nodes' cells come first, in the diagram's order.
    pub(super) cells: Vec<Cell>,
    /// The cells that each edge visits, from its tail to its head.
    pub(super) routes: Vec<Vec<usize>>,
    pub(super) size: Extent,
}

pub(super) fn lay_out(
    diagram: &Diagram,
    sizes: &[Extent],
    budget: &Budget,
) -> Result<Layout, Stop> {
    let mut cells: Vec<_> =
        sizes.iter().map(|size| Cell { breadth: size.across, ..Cell::default() }).collect();
    let mut layers = vec![Vec::new(); diagram.layer_count()];
    diagram.nodes.iter().enumerate().for_each(|(index, node)| layers[node.layer].push(index));
    let mut routes = Vec::new();
    let (mut earlier, mut later) = (vec![Vec::new(); cells.len()], vec![Vec::new(); cells.len()]);
    for edge in &diagram.edges {
        budget.check()?;
        let mut ends = [edge.from, edge.to];
        ends.sort_by_key(|&end| diagram.nodes[end].layer);
        let [first, last] = ends.map(|end| diagram.nodes[end].layer);
        let mut route = vec![ends[0]];
        for layer in layers.iter_mut().take(last).skip(first + 1) {
            layer.push(cells.len());
            route.push(cells.len());
            cells.push(Cell::default());
        }
        route.push(ends[1]);
        earlier.resize(cells.len(), Vec::new());
        later.resize(cells.len(), Vec::new());
        for pair in route.windows(2) {
            later[pair[0]].push(pair[1]);
            earlier[pair[1]].push(pair[0]);
        }
        if ends[0] != edge.from {
            route.reverse();
        }
        routes.push(route);
    }
    layers.iter_mut().for_each(|layer| place_layer(layer, &mut cells, &earlier));
    for _ in 0..SWEEPS {
        budget.check()?;
        layers.iter_mut().rev().for_each(|layer| place_layer(layer, &mut cells, &later));
        layers.iter_mut().for_each(|layer| place_layer(layer, &mut cells, &earlier));
    }
    layers.iter_mut().take(1).for_each(|layer| place_layer(layer, &mut cells, &later));

    let top = cells.iter().map(|cell| cell.middle - cell.breadth / 2.0).fold(f64::MAX, f64::min);
    let (mut size, mut start) = (Extent::default(), 0.0);
    for layer in &layers {
        let thickness = layer
            .iter()
            .filter_map(|&cell| sizes.get(cell))
            .map(|size| size.along)
            .fold(0.0, f64::max);
        size.along = start + thickness;
        let edges =
            layer.iter().flat_map(|&cell| later[cell].iter().map(move |&next| (cell, next)));
        let rise =
            edges.map(|(a, b)| (cells[a].middle - cells[b].middle).abs()).fold(0.0, f64::max);
        for &cell in layer {
            let cell = &mut cells[cell];
            (cell.start, cell.end, cell.middle) = (start, size.along, cell.middle - top);
            size.across = size.across.max(cell.middle + cell.breadth / 2.0);
        }
        start = size.along + (NARROWEST_GAP + GAP_PER_RISE * rise).min(WIDEST_GAP);
    }
    Ok(Layout { cells, routes, size })
}

/// Cells that touch, and so move as one.
struct Block {
    count: usize,
    /// The sum, over its cells, of the distance from a tightly packed position to the barycentre.
    total_shift: f64,
}

impl Block {
    fn shift(&self) -> f64 {
        self.total_shift / self.count as f64
    }
}

/// Orders a layer by each cell's barycentre, the mean position of its neighbours. The cells then go
/// as near to their barycentres as they can without overlap, by the pool-adjacent-violators method.
fn place_layer(layer: &mut [usize], cells: &mut [Cell], neighbours: &[Vec<usize>]) {
    let barycentre = |cell: usize| match &neighbours[cell][..] {
        [] => cells[cell].middle,
        others => {
            others.iter().map(|&other| cells[other].middle).sum::<f64>() / others.len() as f64
        }
    };
    let mut barycentres: Vec<_> = layer.iter().map(|&cell| (barycentre(cell), cell)).collect();
    barycentres.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut blocks, mut packed) = (Vec::<Block>::new(), 0.0);
    for (place, (barycentre, cell)) in layer.iter_mut().zip(barycentres) {
        *place = cell;
        cells[cell].middle = packed + cells[cell].breadth / 2.0;
        packed += cells[cell].breadth + NODE_GAP;
        let mut block = Block { count: 1, total_shift: barycentre - cells[cell].middle };
        while let Some(before) = blocks.pop_if(|before| before.shift() > block.shift()) {
            block = Block {
                count: block.count + before.count,
                total_shift: block.total_shift + before.total_shift,
            };
        }
        blocks.push(block);
    }
    let shifts = blocks.iter().flat_map(|block| std::iter::repeat_n(block.shift(), block.count));
    layer.iter().zip(shifts).for_each(|(&cell, shift)| cells[cell].middle += shift);
}
