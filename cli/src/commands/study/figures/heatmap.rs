//! The paper's Figures 2 and 3: for each family, the error and the nodes by qubits and δ.

use std::collections::HashMap;
use std::{io, ptr};

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{
    Area, Drawn, Picture, decades, font, label, log10, power_of_ten, printable, render, titled,
};
use crate::commands::study::journal::{Record, Row, Status};
use crate::commands::study::plan::{Cell, Kind};

const PANEL_HEIGHT: u32 = 360;
/// The edges of the grid within a panel.
const LEFT: i32 = 75;
const RIGHT: i32 = 415;
const TOP: i32 = 36;
const BOTTOM: i32 = 306;
const SHADES: i32 = 30;
const ZERO: RGBColor = RGBColor(205, 205, 205);
const FAILED: RGBColor = RGBColor(200, 30, 30);

const CAPTION: &str = "Colour scales are logarithmic. Grey: no error that the reference can see. T: time limit. \
                       M: memory limit. O: overflow. R: the reference met a limit. Blank: not yet run.";

/// What a panel shows, and its colour scale, which all families and kinds share.
struct Quantity {
    name: &'static str,
    logarithm: fn(&Record) -> Option<f64>,
    decades: (i32, i32),
}

/// The panels are two abreast: a family's error and nodes, or one of those for each of two `kinds`.
pub fn picture(cells: &[Cell], rows: &[Row], kinds: &[Kind], precision: u32) -> io::Result<Picture> {
    let cells: Vec<_> = cells.iter().filter(|cell| cell.precision == precision).collect();
    let records: HashMap<_, _> = rows
        .iter()
        .filter(|(cell, _)| cell.precision == precision)
        .map(|(cell, record)| (ptr::from_ref(*cell), record))
        .collect();
    let quantity = |name, logarithm: fn(&Record) -> Option<f64>| Quantity {
        name,
        logarithm,
        decades: decades(records.values().filter_map(|record| logarithm(record))),
    };
    let quantities = [
        quantity("largest error", |record| record.visible_error().map(log10)),
        quantity("final nodes", |record| record.nodes.map(|nodes| (nodes as f64).log10())),
    ];
    let families: Vec<_> = cells.chunk_by(|a, b| a.subject.family() == b.subject.family()).collect();
    let lines = families.len() * kinds.len();
    let svg = render(PANEL_HEIGHT * lines as u32, |area| {
        let panels = area.split_evenly((lines, 2));
        let contents = quantities.iter().flat_map(|quantity| kinds.iter().map(move |&kind| (quantity, kind)));
        for (family, panels) in families.iter().zip(panels.chunks(2 * kinds.len())) {
            for (panel, (quantity, kind)) in panels.iter().zip(contents.clone()) {
                let circuits = family.chunk_by(|a, b| ptr::eq(a.subject, b.subject) && a.kind == b.kind);
                let columns: Vec<_> = circuits.filter(|cells| cells[0].kind == kind).collect();
                let title = format!("{}: {}", printable(family[0].subject.family()), quantity.name);
                label(panel, &titled(&title, kind, kinds), 19, HPos::Center, ((LEFT + RIGHT) / 2, TOP - 16))?;
                quantity.grid(panel, &columns, |cell| records.get(&ptr::from_ref(cell)).copied())?;
                axes(panel, &columns)?;
                quantity.key(panel)?;
            }
        }
        Ok(())
    })?;
    let title = format!("Error and nodes at {precision} bits");
    Ok(Picture { name: format!("heatmaps-{precision}"), title, caption: CAPTION, svg })
}

/// The coordinate that lies `steps`/`count` of the way from one edge to the other.
fn between((from, to): (i32, i32), steps: usize, count: usize) -> i32 {
    from + (f64::from(to - from) * steps as f64 / count as f64).round() as i32
}

fn axes(panel: &Area, columns: &[&[&Cell]]) -> Drawn {
    let (width, height) = (columns.len(), columns[0].len());
    let digits = columns[width - 1][0].subject.circuit.qubits().ilog10() as usize + 1;
    for (column, cells) in columns.iter().enumerate().step_by(width.div_ceil(40 / (digits + 1))) {
        let place = (between((LEFT, RIGHT), 2 * column + 1, 2 * width), BOTTOM + 13);
        label(panel, &cells[0].subject.circuit.qubits().to_string(), 15, HPos::Center, place)?;
    }
    for (row, cell) in columns[0].iter().enumerate().step_by(height.div_ceil(20)) {
        let place = (LEFT - 6, between((BOTTOM, TOP), 2 * row + 1, 2 * height));
        label(panel, &cell.delta.to_shortest_string(), 15, HPos::Right, place)?;
    }
    label(panel, "qubits", 17, HPos::Center, ((LEFT + RIGHT) / 2, BOTTOM + 33))?;
    label(panel, "δ", 19, HPos::Center, (14, (TOP + BOTTOM) / 2))?;
    panel.draw(&Rectangle::new([(LEFT, TOP), (RIGHT, BOTTOM)], BLACK))
}

impl Quantity {
    fn grid<'a>(
        &self,
        panel: &Area,
        columns: &[&[&Cell]],
        find: impl Fn(&Cell) -> Option<&'a Record>,
    ) -> Drawn {
        let (least, most) = (f64::from(self.decades.0), f64::from(self.decades.1));
        for (column, cells) in columns.iter().enumerate() {
            let [left, right] = [column, column + 1].map(|edge| between((LEFT, RIGHT), edge, columns.len()));
            for (row, cell) in cells.iter().enumerate() {
                let Some(record) = find(cell) else { continue };
                let [bottom, top] = [row, row + 1].map(|edge| between((BOTTOM, TOP), edge, cells.len()));
                let value = (self.logarithm)(record);
                let colour = match value {
                    Some(f64::NEG_INFINITY) => ZERO,
                    Some(value) => ViridisRGB::get_color_normalized(value.clamp(least, most), least, most),
                    None => FAILED,
                };
                panel.draw(&Rectangle::new([(left, top), (right, bottom)], colour.filled()))?;
                if value.is_none() {
                    let place = ((left + right) / 2 - 4, (top + bottom) / 2 - 4);
                    panel.draw_text(letter(record.status), &font(14).color(&WHITE), place)?;
                }
            }
        }
        Ok(())
    }

    fn key(&self, panel: &Area) -> Drawn {
        for shade in 0..SHADES {
            let [bottom, top] = [shade, shade + 1].map(|edge| BOTTOM + (TOP - BOTTOM) * edge / SHADES);
            let colour = ViridisRGB::get_color((f64::from(shade) + 0.5) / f64::from(SHADES));
            panel.draw(&Rectangle::new([(RIGHT + 12, top), (RIGHT + 26, bottom)], colour.filled()))?;
        }
        let (least, most) = self.decades;
        let span = (most - least) as usize;
        for step in (0..=span).rev().step_by(span.div_ceil(8)) {
            let place = (RIGHT + 31, between((BOTTOM, TOP), step, span));
            label(panel, &power_of_ten(least + step as i32), 15, HPos::Left, place)?;
        }
        Ok(())
    }
}

fn letter(status: Status) -> &'static str {
    match status {
        Status::Ok => "",
        Status::TimeLimit => "T",
        Status::MemoryLimit => "M",
        Status::Overflow => "O",
        Status::NoReference => "R",
    }
}
