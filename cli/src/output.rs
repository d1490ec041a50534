//! Results go to standard output as they are found.
//!
//! Nothing here uses `println!`, which panics on a closed pipe or a full disk.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::time::Duration;

use serde::Serialize;

use crate::failure::Result;

pub type Out = BufWriter<StdoutLock<'static>>;

/// Runs `write` on buffered standard output, and fails unless all of it arrives.
pub fn print(write: impl FnOnce(&mut Out) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut out)?;
    Ok(out.flush()?)
}

/// Prints one JSON object, on one line, with the fields that `fill` gives it.
pub fn print_json(fill: impl FnOnce(&mut Object) -> Result<()>) -> Result<()> {
    print(|out| {
        Object::write(out, fill)?;
        Ok(writeln!(out)?)
    })
}

/// A JSON object that is written field by field, so that a large one is never held in memory.
pub struct Object<'a> {
    out: &'a mut Out,
    is_empty: bool,
}

impl<'a> Object<'a> {
    fn write(out: &'a mut Out, fill: impl FnOnce(&mut Object) -> Result<()>) -> Result<()> {
        out.write_all(b"{")?;
        let mut object = Self { out, is_empty: true };
        fill(&mut object)?;
        Ok(object.out.write_all(b"}")?)
    }

    pub fn field(&mut self, name: &str, value: impl Serialize) -> Result<()> {
        self.key(name)?;
        Ok(self.value(value)?)
    }

    /// A field that is an object itself.
    pub fn object(&mut self, name: &str, fill: impl FnOnce(&mut Object) -> Result<()>) -> Result<()> {
        self.key(name)?;
        Object::write(self.out, fill)
    }

    fn key(&mut self, name: &str) -> io::Result<()> {
        if !std::mem::take(&mut self.is_empty) {
            self.out.write_all(b",")?;
        }
        self.value(name)?;
        self.out.write_all(b":")
    }

    fn value(&mut self, value: impl Serialize) -> io::Result<()> {
        Ok(serde_json::to_writer(&mut *self.out, &value)?)
    }
}

/// One line of a report's summary.
pub fn fact(out: &mut Out, label: &str, value: impl Display) -> io::Result<()> {
    writeln!(out, "{label:<13}{value}")
}

/// A number with its noun, as in `1 qubit` and `2 qubits`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A time in a unit that suits it.
pub fn duration(time: Duration) -> String {
    let seconds = time.as_secs_f64();
    if seconds < 1.0 { format!("{:.2} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}
