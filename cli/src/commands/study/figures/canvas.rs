//! The drawing area, text and logarithmic scales that all figures share.

use std::io;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use spinney::Magnitude;

use crate::commands::study::plan::Kind;

const WIDTH: u32 = 1000;
/// Longer names would run into the next panel.
const NAME_LENGTH: usize = 32;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

pub struct Picture {
    /// The stem of its file.
    pub name: String,
    pub title: String,
    pub caption: &'static str,
    pub svg: String,
}

pub fn render(height: u32, paint: impl FnOnce(&Area) -> Drawn) -> io::Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
    area.fill(&WHITE).and_then(|()| paint(&area)).and_then(|()| area.present()).map_err(io::Error::other)?;
    drop(area);
    // These are SVG's defaults, and a third of the file. Users' text cannot match, as its quotes are escaped.
    Ok([r#" opacity="1""#, r#" stroke="none""#, r#" stroke-width="1""#]
        .iter()
        .fold(svg, |svg, default| svg.replace(default, "")))
}

pub fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into()
}

/// Writes `text` with its middle at the height of `place`.
pub fn label(area: &Area, text: &str, size: u32, anchor: HPos, place: (i32, i32)) -> Drawn {
    area.draw_text(text, &font(size).pos(Pos::new(anchor, VPos::Center)), place)
}

/// The title of a panel. It names the kind of diagram if the figure has several `kinds`.
pub fn titled(text: &str, kind: Kind, kinds: &[Kind]) -> String {
    if kinds.len() > 1 { format!("{text}, {}", kind.label()) } else { text.to_owned() }
}

/// A user's name, clipped, and without the characters that XML forbids even when escaped.
pub fn printable(name: &str) -> String {
    let is_forbidden = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    let letters = name.chars().map(|letter| if is_forbidden(letter) { '\u{fffd}' } else { letter });
    letters.take(NAME_LENGTH).chain(name.chars().nth(NAME_LENGTH).map(|_| '…')).collect()
}

/// The decimal logarithm, which is minus infinity for zero.
pub fn log10(value: Magnitude) -> f64 {
    value.log2() * std::f64::consts::LOG10_2
}

/// The whole powers of ten around the finite logarithms, at least one apart.
pub fn decades(logarithms: impl Iterator<Item = f64>) -> (i32, i32) {
    let finite = logarithms.filter(|value| value.is_finite()).map(|value| (value, value));
    let (least, most) = finite.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
    let least = (least + 1e-9).floor() as i32;
    (least, ((most - 1e-9).ceil() as i32).max(least + 1))
}

pub fn power_of_ten(exponent: i32) -> String {
    if (0..=3).contains(&exponent) { 10u32.pow(exponent as u32).to_string() } else { format!("1e{exponent}") }
}
