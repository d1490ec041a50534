//! From a diagram to the sections of a file.

use std::io::Write;
use std::path::Path;

use super::container::{self, Contents, HEAD, LEAVES, NODES, Tag};
use super::destination::replace;
use super::encoding::{put_magnitude, put_value};
use super::leaf_type::LeafType;
use crate::accuracy::ErrorBound;
use crate::diagram::{Diagram, Link};
use crate::error::{Error, Result};
use crate::values::Value;

/// Cancellation and the deadline are checked once in this many nodes.
pub(super) const NODE_BATCH: usize = 1 << 12;

impl<V: Value> Diagram<V> {
    /// Saves the diagram bit for bit, with `error` as its bound. The file is replaced in one step, as
    /// [`replace`] describes. [`saved`](crate::saved) has an example.
    pub fn save(&self, path: impl AsRef<Path>, error: ErrorBound) -> Result<()> {
        replace(path, |file| self.write(file, error))
    }

    /// Writes what [`save`](Self::save) would, through a buffer of its own. Equal diagrams with equal
    /// bounds give equal bytes.
    pub fn write(&self, writer: impl Write, error: ErrorBound) -> Result<()> {
        self.write_with(writer, error, &[])
    }

    /// Writes the diagram together with sections of your own, each under a different tag.
    ///
    /// ```
    /// use spinney::saved::{Saved, encoding::take_u32};
    /// use spinney::{ErrorBound, Magnitude, Manager, Settings};
    ///
    /// let (manager, mut bytes) = (Manager::<f64>::new(Settings::new())?, Vec::new());
    /// let vector = manager.vector(&[0.5, 2.0])?.diagram;
    /// vector.write_with(&mut bytes, ErrorBound::ZERO, &[(*b"STEP", &7u32.to_le_bytes())])?;
    ///
    /// let saved = Saved::from_reader("<memory>", &bytes[..], manager.resources())?;
    /// assert_eq!(saved.read_section(*b"STEP", take_u32)?, 7);
    /// assert_eq!(saved.rebuild(&manager, &[*b"STEP"], 1, Magnitude::INFINITY)?, vector);
    /// assert!(manager.load(&saved).is_err());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn write_with(&self, writer: impl Write, error: ErrorBound, own: &[(Tag, &[u8])]) -> Result<()> {
        let (snapshot, _memory) = self.counted_snapshot()?;
        let (resources, leaf_count) = (self.manager().resources(), snapshot.leaves().len() as u32);
        let leaves: Contents = &|put| {
            put(&leaf_count.to_le_bytes())?;
            let mut bytes = Vec::new();
            snapshot.leaves().iter().try_for_each(|leaf| {
                resources.check()?;
                bytes.clear();
                put_value(&mut bytes, leaf);
                put(&bytes)
            })
        };
        let number = |link| match link {
            Link::Leaf(place) => place,
            Link::Node(place) => leaf_count + place,
        };
        let nodes: Contents = &|put| {
            put(&(snapshot.nodes().len() as u32).to_le_bytes())?;
            snapshot.nodes().chunks(NODE_BATCH).try_for_each(|batch| {
                resources.check()?;
                let words =
                    batch.iter().flat_map(|node| [node.variable, number(node.low), number(node.high)]);
                put(&words.flat_map(u32::to_le_bytes).collect::<Vec<_>>())
            })
        };
        let own: Vec<_> = own
            .iter()
            .map(|&(tag, data)| (tag, move |put: &mut dyn FnMut(&[u8]) -> Result<()>| put(data)))
            .collect();
        let mut sections: Vec<_> = own.iter().map(|(tag, contents)| (*tag, contents as Contents)).collect();
        sections.extend([(LEAVES, leaves), (NODES, nodes)]);
        write_sections::<V>(writer, self.manager().precision(), error, &sections)
    }
}

/// Writes a file that holds only sections of your own, each under a different tag. Its head says that the
/// numbers in them have the type `V` and `precision` bits, and that `error` is their bound.
pub fn write_sections<V: Value>(
    mut writer: impl Write,
    precision: u32,
    error: ErrorBound,
    own: &[(Tag, Contents)],
) -> Result<()> {
    let head: Contents = &|put| {
        let mut bytes = [LeafType::of::<V>() as u32, precision].map(u32::to_le_bytes).concat();
        [error.rounding, error.merging].into_iter().for_each(|share| put_magnitude(&mut bytes, share));
        put(&bytes)
    };
    let mut sections = vec![(HEAD, head)];
    for &(tag, contents) in own {
        if sections.iter().any(|(earlier, _)| *earlier == tag) {
            return Err(Error::invalid(format!("a file cannot have two {} sections", tag.escape_ascii())));
        }
        sections.push((tag, contents));
    }
    container::write(&mut writer, &sections)
}
