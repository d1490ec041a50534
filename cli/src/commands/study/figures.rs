//! The figures, as SVG.

mod canvas;
mod heatmap;
mod scatter;

use std::collections::BTreeSet;
use std::io;

pub use canvas::Picture;

use super::journal::Row;
use super::plan::Cell;

pub fn draw(cells: &[Cell], rows: &[Row]) -> io::Result<Vec<Picture>> {
    let precisions: BTreeSet<_> = cells.iter().map(|cell| cell.precision).collect();
    let kinds = Vec::from_iter(BTreeSet::from_iter(cells.iter().map(|cell| cell.kind)));
    let heatmaps = precisions.iter().rev().map(|&precision| heatmap::picture(cells, rows, &kinds, precision));
    heatmaps
        .chain([scatter::error_against_nodes(rows, &kinds), scatter::error_against_bounds(rows, &kinds)])
        .collect()
}
