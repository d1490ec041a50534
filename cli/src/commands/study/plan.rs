//! The circuits of a sweep, and its cells. A cell is one circuit on one kind of diagram, with one precision and
//! one δ.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use spinney::accuracy::WorstCase;
use spinney::quantum::{Circuit, Options, Representation};
use spinney::{Magnitude, Resources};

use crate::failure::{Failure, Result};
use crate::input;

/// A circuit under study.
pub struct Subject {
    /// The file's stem.
    pub name: String,
    pub circuit: Circuit,
    /// The SHA-256 of the circuit's text, included files and all.
    pub digest: String,
}

/// The representations that merge values within δ.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// The paper's diagram, in which δ is absolute
    #[default]
    #[value(alias = "auto")]
    Mtbdd,
    /// An edge-weighted diagram, in which δ is relative
    Weighted,
}

impl Kind {
    pub fn representation(self) -> Representation {
        match self {
            Self::Mtbdd => Representation::Mtbdd,
            Self::Weighted => Representation::Weighted,
        }
    }

    /// The name in a figure.
    pub fn label(self) -> &'static str {
        match self {
            Self::Mtbdd => "MTBDD",
            Self::Weighted => "weighted",
        }
    }
}

/// One simulation of the sweep.
pub struct Cell<'a> {
    pub subject: &'a Subject,
    pub kind: Kind,
    pub precision: u32,
    pub delta: Magnitude,
    /// The `--memory` option.
    pub memory: Option<usize>,
}

/// What one simulation may use.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub bytes: usize,
    pub time: Option<Duration>,
}

/// Reads every file before any is run, and sorts them, so that all shards number the cells alike.
pub fn read(files: &[PathBuf], machine: &Resources) -> Result<Vec<Subject>> {
    let mut subjects = files.iter().map(|file| Subject::read(file, machine)).collect::<Result<Vec<_>>>()?;
    subjects
        .sort_by_key(|subject| (subject.family().to_owned(), subject.circuit.qubits(), subject.name.clone()));
    subjects.dedup_by(|a, b| a.name == b.name && a.digest == b.digest);
    let mut names = BTreeSet::new();
    if let Some(Subject { name, .. }) = subjects.iter().find(|subject| !names.insert(&subject.name)) {
        return Err(Failure::Usage(format!("two different circuits are called {name:?}: rename one file")));
    }
    Ok(subjects)
}

/// Every combination, once, by circuit, then kind, then precision, then threshold. The MTBDD is always
/// among the kinds, for comparison.
pub fn cells<'a>(
    subjects: &'a [Subject],
    kind: Kind,
    precisions: &[u32],
    deltas: &[Magnitude],
    memory: Option<usize>,
) -> Vec<Cell<'a>> {
    let (precisions, deltas) = (BTreeSet::from_iter(precisions), BTreeSet::from_iter(deltas));
    let mut cells = Vec::new();
    for subject in subjects {
        for kind in BTreeSet::from([Kind::Mtbdd, kind]) {
            for &&precision in &precisions {
                cells.extend(deltas.iter().map(|&&delta| Cell { subject, kind, precision, delta, memory }));
            }
        }
    }
    cells
}

impl Subject {
    fn read(file: &Path, machine: &Resources) -> Result<Self> {
        let circuit = Circuit::from_source_with(&input::read(file, machine)?, machine)?;
        if circuit.is_dynamic() {
            // A dynamic circuit has no final state. `simulate` refuses it at once, with an error that names
            // the line.
            circuit.simulate(&Options::new())?;
        }
        let mut hash = Sha256::new();
        for source in circuit.sources() {
            hash.update((source.text().len() as u64).to_le_bytes());
            hash.update(source.text());
        }
        let stem = file.file_stem().filter(|_| file != Path::new("-"));
        let name = stem.map_or("stdin".into(), |stem| stem.to_string_lossy()).into_owned();
        Ok(Self { name, circuit, digest: format!("{:x}", hash.finalize()) })
    }

    /// The name without the width at its end: `dj` for `dj_10`, `dj-010` or `dj_n10`.
    pub fn family(&self) -> &str {
        let stem = self.name.trim_end_matches(|digit: char| digit.is_ascii_digit());
        let family = stem.strip_suffix("_n").unwrap_or(stem).trim_end_matches(['_', '-']);
        let has_width = self.name[stem.len()..].parse() == Ok(self.circuit.qubits());
        if has_width && !family.is_empty() { family } else { &self.name }
    }
}

impl Cell<'_> {
    /// The paper's first-order bound on one multiplication, counted once for each gate. It holds only for MTBDDs.
    pub fn paper_bound(&self) -> Option<Magnitude> {
        let circuit = &self.subject.circuit;
        let case =
            WorstCase::new(circuit.qubits(), self.precision).expect("the circuit and precision are valid");
        let bound = case.first_order(self.delta).total() * Magnitude::new(circuit.gate_count() as f64);
        (self.kind == Kind::Mtbdd).then_some(bound)
    }
}
