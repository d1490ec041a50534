//! Finished cells on disk. `docs/study.md` gives the format, which every later release must read.
//!
//! Each run appends to a file of its own. So shards need no locks, and a line that a crash left incomplete is
//! always the last of its file.

use std::collections::HashMap;
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use spinney::Magnitude;
use tempfile::NamedTempFile;

use super::plan::{Allowance, Cell, Kind};

/// All that decides the results of a cell.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key {
    pub digest: String,
    #[serde(default)]
    pub representation: Kind,
    pub precision: u32,
    pub delta: String,
    /// The `--memory` option. A cap changes when garbage collection runs, and so which leaves exist for a new
    /// value to merge with.
    pub memory: Option<usize>,
}

impl Key {
    pub fn of(cell: &Cell) -> Self {
        let (precision, delta) = (cell.precision, cell.delta.to_shortest_string());
        Self {
            digest: cell.subject.digest.clone(),
            representation: cell.kind,
            precision,
            delta,
            memory: cell.memory,
        }
    }

    /// The format of this cell's record. New fields must be optional, and the number changes only if an old
    /// field changes its meaning. A reader of format 1 would take a weighted cell for an MTBDD's.
    pub fn format(&self) -> u32 {
        match self.representation {
            Kind::Mtbdd => 1,
            Kind::Weighted => 2,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Ok,
    TimeLimit,
    MemoryLimit,
    /// A value left the range of the leaves.
    Overflow,
    /// The cell finished, but the reference met a limit.
    NoReference,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub format: u32,
    pub release: String,
    #[serde(flatten)]
    pub key: Key,
    pub status: Status,
    pub allowed_bytes: usize,
    pub allowed_seconds: Option<f64>,
    pub seconds: f64,
    pub nodes: Option<usize>,
    pub error_bound: Option<Figure>,
    pub max_abs_error: Option<Figure>,
    pub euclidean_error: Option<Figure>,
    pub reference_bound: Option<Figure>,
}

/// A finished cell with its record: one row of the table of results.
pub type Row<'a> = (&'a Cell<'a>, Record);

/// A magnitude, saved as a decimal string that reads back exactly.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Figure(pub Magnitude);

impl From<Figure> for String {
    fn from(figure: Figure) -> Self {
        figure.0.to_shortest_string()
    }
}

impl TryFrom<String> for Figure {
    type Error = spinney::accuracy::ParseMagnitudeError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text == "inf" { Ok(Self(Magnitude::INFINITY)) } else { text.parse().map(Self) }
    }
}

impl Record {
    /// Whether the cell met a limit, and would now be allowed more.
    pub fn deserves_retry(&self, allowance: Allowance) -> bool {
        let is_longer = |seconds| allowance.time.is_none_or(|time| time.as_secs_f64() > seconds);
        let has_more_time = self.allowed_seconds.is_some_and(is_longer);
        let has_more_memory = allowance.bytes > self.allowed_bytes;
        match self.status {
            Status::Ok | Status::Overflow => false,
            Status::TimeLimit => has_more_time,
            Status::MemoryLimit => has_more_memory,
            Status::NoReference => has_more_time || has_more_memory,
        }
    }

    /// Whether the state is further from the reference than their two bounds allow.
    pub fn exceeds_bound(&self) -> bool {
        let figures = self.euclidean_error.zip(self.error_bound).zip(self.reference_bound);
        figures.is_some_and(|((error, own), reference)| error.0 > own.0 + reference.0)
    }

    /// The largest absolute error, or zero if it is within the reference's own error bound.
    pub fn visible_error(&self) -> Option<Magnitude> {
        let (error, noise) = self.max_abs_error.zip(self.reference_bound)?;
        Some(if error.0 > noise.0 { error.0 } else { Magnitude::ZERO })
    }

    /// Orders the attempts at one cell. The record with the highest rank is the one that is reported.
    fn rank(&self) -> impl PartialOrd + use<> {
        let seconds = self.allowed_seconds.unwrap_or(f64::INFINITY);
        (self.status == Status::Ok, seconds, self.allowed_bytes, self.seconds)
    }
}

pub struct Journal {
    folder: PathBuf,
    /// This run's file, which is created when the first record is appended.
    file: Mutex<Option<File>>,
}

impl Journal {
    pub fn open(out: &Path) -> io::Result<Self> {
        let folder = out.join("cells");
        fs::create_dir_all(&folder).map_err(about(&folder))?;
        Ok(Self { folder, file: Mutex::new(None) })
    }

    /// The records of all runs so far. Lines that are incomplete or of a later format are skipped.
    pub fn read(&self) -> io::Result<HashMap<Key, Record>> {
        let mut records = HashMap::new();
        for entry in fs::read_dir(&self.folder).map_err(about(&self.folder))? {
            let path = entry?.path();
            if path.extension().is_none_or(|extension| extension != "jsonl") {
                continue;
            }
            let bytes = fs::read(&path).map_err(about(&path))?;
            let lines = bytes.split(|&byte| byte == b'\n').flat_map(serde_json::from_slice::<Record>);
            for record in lines.filter(|record| record.format == record.key.format()) {
                if records.get(&record.key).is_none_or(|known: &Record| known.rank() < record.rank()) {
                    records.insert(record.key.clone(), record);
                }
            }
        }
        Ok(records)
    }

    /// Returns once the record is on the disk, where shards on other hosts see it too.
    pub fn append(&self, record: &Record) -> io::Result<()> {
        let line = serde_json::to_string(record)? + "\n";
        let mut slot = self.file.lock().expect("no writer panics");
        let file = match &mut *slot {
            Some(file) => file,
            None => slot.insert(new_file(&self.folder, "run-", ".jsonl")?.keep()?.0),
        };
        file.write_all(line.as_bytes()).and_then(|()| file.sync_data()).map_err(about(&self.folder))
    }
}

/// A file with a name that no other process has, and the permissions that the umask gives.
fn new_file(folder: &Path, prefix: &str, suffix: &str) -> io::Result<NamedTempFile> {
    let permissions = Permissions::from_mode(0o666);
    tempfile::Builder::new().prefix(prefix).suffix(suffix).permissions(permissions).tempfile_in(folder)
}

/// Adds the path to an error's message.
pub fn about(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}
