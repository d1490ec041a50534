//! Drawing a diagram in Graphviz's DOT language.

use std::collections::BTreeMap;
use std::fmt::{self, Write as _};
use std::io::{self, Write};

use super::snapshot::{Link, Snapshot};
use crate::resources::with_default_floats;
use crate::values::{Value, arithmetic};

pub(crate) const DOT_HEADER: &str =
    "digraph {\n  node [fontname=\"Helvetica\", width=0.5, height=0.4];\n  edge [arrowsize=0.6];";

/// A drawing of a [`Snapshot`] for Graphviz: a row for each variable that it tests, the leaves in the
/// last row, and dashed edges where a variable is false. Names and labels are drawn as plain text.
///
/// ```
/// use spinney::{Manager, Settings};
///
/// let vector = Manager::<f64>::new(Settings::new())?.vector(&[0.25, 0.0, 0.0, 0.75])?.diagram;
/// let mut text = Vec::new();
/// vector
///     .snapshot()?
///     .dot()
///     .with_variable_names(|variable| format!("coin {variable}"))
///     .with_leaf_labels(|value| format!("{}%", 100.0 * value))
///     .write(&mut text)?;
/// assert!(String::from_utf8(text)?.contains(r#"label="75%""#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Dot<'a, V> {
    snapshot: &'a Snapshot<V>,
    name: Box<dyn Fn(u32) -> String + 'a>,
    label: Box<dyn Fn(&V) -> String + 'a>,
    shows_zero: bool,
}

impl<V: Value> Snapshot<V> {
    /// A drawing whose variables are `x0`, `x1` and so on. Floats get six digits, and rationals all.
    pub fn dot(&self) -> Dot<'_, V> {
        let name = Box::new(|variable| format!("x{variable}"));
        Dot { snapshot: self, name, label: Box::new(Value::to_label), shows_zero: true }
    }
}

impl<'a, V: Value> Dot<'a, V> {
    /// Sets the text in the nodes of each variable.
    pub fn with_variable_names(self, name: impl Fn(u32) -> String + 'a) -> Self {
        Self { name: Box::new(name), ..self }
    }

    /// Sets the text in each leaf.
    pub fn with_leaf_labels(self, label: impl Fn(&V) -> String + 'a) -> Self {
        Self { label: Box::new(label), ..self }
    }

    /// Leaves out the leaf 0 and the edges to it, unless it is the whole diagram.
    pub fn without_zero(self) -> Self {
        Self { shows_zero: false, ..self }
    }

    /// Writes the drawing, through a buffer of its own.
    pub fn write(&self, writer: impl Write) -> io::Result<()> {
        let mut writer = io::BufWriter::new(writer);
        let (nodes, leaves) = (self.snapshot.nodes(), self.snapshot.leaves());
        let mut members = BTreeMap::<u32, Vec<Link>>::new();
        for (node, place) in nodes.iter().zip(0..) {
            members.entry(node.variable).or_default().push(Link::Node(place));
        }
        let rows: BTreeMap<u32, usize> = members.keys().copied().zip(0..).collect();
        let row = |link| match link {
            Link::Node(place) => rows[&nodes[place as usize].variable],
            Link::Leaf(_) => rows.len(),
        };

        writeln!(writer, "{DOT_HEADER}")?;
        for (&variable, links) in &members {
            let name = (self.name)(variable);
            self.write_row(&mut writer, "ellipse", links.iter().copied(), |_| name.clone())?;
        }
        let links = (0..leaves.len() as u32).map(Link::Leaf);
        self.write_row(&mut writer, "box", links, |place| (self.label)(&leaves[place]))?;
        for (node, place) in nodes.iter().zip(0..) {
            let parent = Link::Node(place);
            for (child, style) in [(node.low, "dashed"), (node.high, "solid")] {
                if self.shows(child) {
                    // Without a minimum length, Graphviz could draw variables that share no path in one
                    // row.
                    let length = row(child) - row(parent);
                    writeln!(
                        writer,
                        "  {} -> {} [style={style}, minlen={length}];",
                        Name(parent),
                        Name(child)
                    )?;
                }
            }
        }
        writeln!(writer, "}}")?;
        writer.flush()
    }

    fn write_row(
        &self,
        writer: &mut impl Write,
        shape: &str,
        links: impl Iterator<Item = Link>,
        label: impl Fn(usize) -> String,
    ) -> io::Result<()> {
        writeln!(writer, "  {{\n    rank=same;")?;
        for link @ (Link::Node(place) | Link::Leaf(place)) in links.filter(|&link| self.shows(link)) {
            writeln!(
                writer,
                "    {} [shape={shape}, label={}];",
                Name(link),
                Quoted(&label(place as usize))
            )?;
        }
        writeln!(writer, "  }}")
    }

    fn shows(&self, link: Link) -> bool {
        with_default_floats(|| {
            let is_zero = matches!(link, Link::Leaf(place) if arithmetic::is_zero(&self.snapshot.leaves()[place as usize]));
            self.shows_zero || !is_zero || link == self.snapshot.root()
        })
    }
}

impl<V> fmt::Debug for Dot<'_, V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Dot").field("shows_zero", &self.shows_zero).finish_non_exhaustive()
    }
}

pub(crate) struct Name(pub Link);

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Link::Node(place) => write!(formatter, "node{place}"),
            Link::Leaf(place) => write!(formatter, "leaf{place}"),
        }
    }
}

/// A label in quotes, escaped for Graphviz. That expands both backslash codes and HTML entities, and copies
/// control characters into SVG, which forbids them.
pub(crate) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '"' | '\\' => write!(formatter, "\\{character}"),
                '&' => formatter.write_str("&amp;"),
                '\n' => formatter.write_str("\\n"),
                _ if character.is_control() => formatter.write_char(char::REPLACEMENT_CHARACTER),
                _ => formatter.write_char(character),
            }?;
        }
        formatter.write_char('"')
    }
}
