//! The table and the page, made from the records of all shards.

use std::borrow::Cow;
use std::path::Path;
use std::{fs, io};

use serde::Serialize;
use spinney::{Error, saved};

use super::figures::{self, Picture};
use super::journal::{Figure, Journal, Key, Record, Row, Status, about};
use super::plan::{Cell, Kind};
use crate::failure::Result;

pub const TABLE: &str = "results.csv";
/// The MTBDD's cells, when `TABLE` has those of another kind.
const MTBDD_TABLE: &str = "results-mtbdd.csv";
pub const PAGE: &str = "report.html";
const COLUMNS: &str = "circuit,qubits,precision,delta,max_abs_error,error_bound,nodes,seconds,status,gates,\
                       euclidean_error,paper_bound,reference_bound,release,representation\n";
const COMPARISON: &str = "<p>The paper's MTBDD is on the left, and the weighted diagram on the right, on the same \
                          scales. In an MTBDD δ is a distance between amplitudes. In a weighted diagram it is a \
                          distance between the weights of nodes that have length 1, and so is relative.</p>\n";

/// Writes the files, and returns the cells in them.
pub fn publish<'a>(out: &Path, kind: Kind, cells: &'a [Cell], journal: &Journal) -> Result<Vec<Row<'a>>> {
    let mut records = journal.read()?;
    loop {
        let rows: Vec<_> =
            cells.iter().filter_map(|cell| Some((cell, records.get(&Key::of(cell))?.clone()))).collect();
        replace(out, TABLE, &table(&rows, kind)?)?;
        if kind != Kind::Mtbdd {
            replace(out, MTBDD_TABLE, &table(&rows, Kind::Mtbdd)?)?;
        }
        let (figures, folder) = (figures::draw(cells, &rows)?, out.join("figures"));
        fs::create_dir_all(&folder).map_err(about(&folder))?;
        for figure in &figures {
            replace(&folder, &format!("{}.svg", figure.name), figure.svg.as_bytes())?;
        }
        replace(out, PAGE, page(cells.len(), kind, &rows, &figures).as_bytes())?;
        // A shard that ended meanwhile may have written fuller files, which these have just replaced.
        let latest = journal.read()?;
        if latest == records {
            return Ok(rows);
        }
        records = latest;
    }
}

/// Replaces a file atomically, so that a reader sees either the old contents or the new.
fn replace(folder: &Path, name: &str, contents: &[u8]) -> Result<()> {
    Ok(saved::replace(folder.join(name), |file| file.write_all(contents).map_err(Error::output))?)
}

fn table(rows: &[Row], kind: Kind) -> io::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::from(COLUMNS));
    for (cell, record) in rows.iter().filter(|(cell, _)| cell.kind == kind) {
        writer.serialize(line(cell, record))?;
    }
    writer.into_inner().map_err(|error| error.into_error())
}

/// The fields, in the order of `COLUMNS`.
fn line(cell: &Cell, record: &Record) -> impl Serialize {
    let text = |figure: Option<Figure>| figure.map(|figure| format!("{:.6}", figure.0));
    (
        inert(&cell.subject.name),
        cell.subject.circuit.qubits(),
        cell.precision,
        &record.key.delta,
        text(record.max_abs_error),
        text(record.error_bound),
        record.nodes,
        format!("{:.6}", record.seconds),
        record.status,
        cell.subject.circuit.gate_count(),
        text(record.euclidean_error),
        text(cell.paper_bound().map(Figure)),
        text(record.reference_bound),
        inert(&record.release),
        cell.kind,
    )
}

/// An apostrophe stops a spreadsheet from running the text as a formula.
fn inert(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r', '\n']);
    if is_formula { format!("'{text}").into() } else { text.into() }
}

/// Circuit names reach the page only inside the figures, where plotters escapes them.
fn page(planned: usize, kind: Kind, rows: &[Row], figures: &[Picture]) -> String {
    let measured = rows.iter().filter(|(_, record)| record.status == Status::Ok).count();
    let (failed, pending) = (rows.len() - measured, planned - rows.len());
    let violations = rows.iter().filter(|(_, record)| record.exceeds_bound()).count();
    let comparison = if kind == Kind::Weighted { COMPARISON } else { "" };
    let sections: String = figures
        .iter()
        .map(|figure| format!("<h2>{}</h2>\n<p>{}</p>\n{}\n", figure.title, figure.caption, figure.svg))
        .collect();
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Spinney study</title>
<style>
body {{ font: 16px/1.5 sans-serif; color: #222; background: #fff; max-width: 1000px; margin: 2em auto; padding: 0 1em }}
svg {{ max-width: 100%; height: auto }}
</style>
<h1>Error and size, by precision and merging threshold</h1>
<p>Each cell is one circuit, run gate by gate with one precision and one threshold δ. Its error is the largest
absolute difference from a reference of at least 128 bits, whose own proven bound is under 1e-30.</p>
{comparison}<p>Cells: {measured} measured, {failed} failed, {pending} not yet run. Errors above their bound: {violations}.</p>
{sections}</html>
"#
    )
}
