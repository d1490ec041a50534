//! The part of the output that is the same for saved states and plain diagrams.

use std::io::Write;

use spinney::ErrorBound;

use super::arguments::Arguments;
use crate::commands::simulate::report;
use crate::destination;
use crate::failure::Result;
use crate::output::{self, Object, Out};

/// What states and plain diagrams both report.
pub(super) struct Summary {
    pub nodes: usize,
    pub precision: u32,
    pub error: ErrorBound,
    /// Bit strings, each with a real and an imaginary part.
    pub amplitudes: Vec<(String, [String; 2])>,
}

impl Summary {
    /// Writes the drawing if one is asked for, and then the report: first what `json` or `text` writes, and
    /// then the summary.
    pub fn publish(
        &self,
        arguments: &Arguments,
        json: impl FnOnce(&mut Object) -> Result<()>,
        text: impl FnOnce(&mut Out) -> Result<()>,
        drawing: impl FnOnce(&mut dyn Write) -> spinney::Result<()>,
    ) -> Result<()> {
        if let Some(path) = &arguments.dot {
            destination::draw(path, self.nodes, drawing)?;
            if destination::is_standard_output(path) {
                return Ok(());
            }
        }
        if !arguments.format.json {
            return output::print(|out| text(out).and_then(|()| report::write_bound(out, self.error)));
        }
        output::print_json(|object| {
            json(object)?;
            object.field("nodes", self.nodes)?;
            object.field("precision", self.precision)?;
            report::write_bound_json(object, self.error)?;
            object.object("amplitudes", |amplitudes| {
                self.amplitudes.iter().try_for_each(|(bits, parts)| amplitudes.field(bits, parts))
            })
        })
    }
}
