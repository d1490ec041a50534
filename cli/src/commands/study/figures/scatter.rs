//! The error of each cell against its size, and against the bounds.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::io;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{
    Area, Drawn, Picture, decades, font, label, log10, power_of_ten, printable, render, titled,
};
use crate::commands::study::journal::Row;
use crate::commands::study::plan::Kind;

const PANEL_HEIGHT: u32 = 420;
const LEGEND_COLUMNS: usize = 3;
const LEGEND_LINE: usize = 22;
/// Okabe and Ito's colours, which stay apart for the colour-blind.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
    RGBColor(0, 0, 0),
];

struct Panel<'a> {
    title: String,
    /// The name of the horizontal axis. The vertical one is the largest error.
    axis: &'static str,
    /// The circuit family of each point, and the logarithms of its coordinates.
    points: Vec<(&'a str, (f64, f64))>,
    /// The powers of ten at the ends of each axis.
    decades: [(i32, i32); 2],
}

impl<'a> Panel<'a> {
    /// A panel for each kind of diagram, all on the same scales. `x` gives the logarithm of a cell's coordinate.
    /// A logarithmic axis has no place for zero, so cells without a visible error are left out.
    fn by_kind(
        title: &str,
        axis: &'static str,
        rows: impl Iterator<Item = &'a Row<'a>>,
        kinds: &[Kind],
        x: impl Fn(&Row) -> Option<f64>,
    ) -> Vec<Self> {
        let all = rows.filter_map(|row| Some((row.0, (x(row)?, log10(row.1.visible_error()?)))));
        let all: Vec<_> = all.filter(|(_, (x, y))| x.is_finite() && y.is_finite()).collect();
        let decades =
            [decades(all.iter().map(|(_, point)| point.0)), decades(all.iter().map(|(_, point)| point.1))];
        let panel = |&kind| {
            let own = all.iter().filter(|(cell, _)| cell.kind == kind);
            let points = own.map(|(cell, point)| (cell.subject.family(), *point)).collect();
            Self { title: titled(title, kind, kinds), axis, points, decades }
        };
        kinds.iter().map(panel).collect()
    }

    fn draw(&self, area: &Area, colours: &BTreeMap<&str, RGBColor>, has_diagonal: bool) -> Drawn {
        let [x, y] = self.decades.map(|(least, most)| f64::from(least)..f64::from(most));
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, font(19))
            .margin(18)
            .x_label_area_size(42)
            .y_label_area_size(66)
            .build_cartesian_2d(x.clone(), y.clone())?;
        let tick =
            |&value: &f64| if value.fract() == 0.0 { power_of_ten(value as i32) } else { String::new() };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(225, 225, 225))
            .x_labels(9)
            .x_desc(self.axis)
            .y_desc("largest error")
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .label_style(font(15))
            .axis_desc_style(font(17))
            .draw()?;
        let (from, to) = (x.start.max(y.start), x.end.min(y.end));
        if has_diagonal && from < to {
            chart.draw_series([PathElement::new([(from, from), (to, to)], BLACK)])?;
        }
        let mut drawn = HashSet::new();
        for &(family, point) in &self.points {
            if drawn.insert((family, chart.backend_coord(&point))) {
                chart.plotting_area().draw(&Circle::new(point, 2, colours[family].filled()))?;
            }
        }
        Ok(())
    }
}

/// The panels, two abreast, over one legend.
fn compose(panels: &[Panel], has_diagonal: bool) -> io::Result<String> {
    let points = panels.iter().flat_map(|panel| &panel.points);
    let mut colours: BTreeMap<_, _> = points.map(|&(family, _)| (family, BLACK)).collect();
    colours.values_mut().zip(COLOURS.iter().cycle()).for_each(|(slot, &colour)| *slot = colour);
    let lines = panels.len().div_ceil(2).max(1);
    let height = PANEL_HEIGHT * lines as u32;
    render(height + (LEGEND_LINE * (colours.len().div_ceil(LEGEND_COLUMNS) + 1)) as u32, |area| {
        let (top, legend) = area.split_vertically(height);
        for (panel, area) in panels.iter().zip(top.split_evenly((lines, 2))) {
            panel.draw(&area, &colours, has_diagonal)?;
        }
        for (index, (family, colour)) in colours.iter().enumerate() {
            let (x, y) = (90 + index % LEGEND_COLUMNS * 300, 12 + index / LEGEND_COLUMNS * LEGEND_LINE);
            legend.draw(&Circle::new((x as i32, y as i32), 5, colour.filled()))?;
            label(&legend, &printable(family), 17, HPos::Left, (x as i32 + 12, y as i32))?;
        }
        Ok(())
    })
}

pub fn error_against_nodes(rows: &[Row], kinds: &[Kind]) -> io::Result<Picture> {
    let mut panels = Vec::new();
    for precision in BTreeSet::from_iter(rows.iter().map(|(cell, _)| cell.precision)) {
        let rows = rows.iter().filter(|(cell, _)| cell.precision == precision);
        let nodes = |(_, record): &Row| record.nodes.map(|nodes| (nodes as f64).log10());
        panels.extend(Panel::by_kind(&format!("{precision} bits"), "final nodes", rows, kinds, nodes));
    }
    Ok(Picture {
        name: "error-and-nodes".to_owned(),
        title: "Error against node count".to_owned(),
        caption: "One point for each cell that has an error. The best settings lie at the bottom left.",
        svg: compose(&panels, false)?,
    })
}

pub fn error_against_bounds(rows: &[Row], kinds: &[Kind]) -> io::Result<Picture> {
    let running = |(_, record): &Row| record.error_bound.map(|bound| log10(bound.0));
    let mut panels = Panel::by_kind("Spinney's bound", "error bound", rows.iter(), kinds, running);
    let (axis, paper) =
        ("gates × bound of one multiplication", |(cell, _): &Row| cell.paper_bound().map(log10));
    panels.extend(Panel::by_kind("The paper's bound", axis, rows.iter(), &[Kind::Mtbdd], paper));
    Ok(Picture {
        name: "error-and-bounds".to_owned(),
        title: "True error against the bounds".to_owned(),
        caption: "A bound holds for the points under the diagonal, and is tight for those near it. The paper \
                  bounds one multiplication, by (n+1)ε + δ·2<sup>n+1</sup>; here that is counted once for each gate.",
        svg: compose(&panels, true)?,
    })
}
