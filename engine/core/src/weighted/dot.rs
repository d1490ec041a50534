//! Drawing a weighted vector in Graphviz's DOT language.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::snapshot::Snapshot;
use crate::diagram::{DOT_HEADER, Link, Name, Quoted};
use crate::resources::with_default_floats;
use crate::values::{Value, arithmetic};

impl<V: Value> Snapshot<V> {
    /// Draws the vector for Graphviz, through a buffer of its own. `name` gives the plain text in the nodes of
    /// each variable. An edge is dashed where its variable is 0, bears its weight unless that is 1, and is left
    /// out if that is 0.
    pub fn write_dot(&self, writer: impl Write, name: impl Fn(u32) -> String) -> io::Result<()> {
        let mut writer = io::BufWriter::new(writer);
        writeln!(
            writer,
            "{DOT_HEADER}\n  root [shape=point, width=0.05];\n  leaf0 [shape=box, label=\"1\"];"
        )?;
        let mut rows = BTreeMap::<u32, Vec<Link>>::new();
        for (node, place) in self.nodes.iter().zip(0..) {
            rows.entry(node.variable).or_default().push(Link::Node(place));
        }
        for (variable, links) in rows {
            writeln!(writer, "  {{\n    rank=same;")?;
            for link in links {
                writeln!(writer, "    {} [shape=ellipse, label={}];", Name(link), Quoted(&name(variable)))?;
            }
            writeln!(writer, "  }}")?;
        }
        let scale = (self.weight.to_complex() << self.exponent as isize).to_label();
        writeln!(writer, "  root -> {} [label={}];", Name(self.root()), Quoted(&scale))?;
        for (node, place) in self.nodes.iter().zip(0..) {
            for (side, style) in ["dashed", "solid"].into_iter().enumerate() {
                let (parent, child, weight) =
                    (Name(Link::Node(place)), Name(node.children[side]), &node.weights[side]);
                if with_default_floats(|| !arithmetic::is_zero(weight)) {
                    let label = with_default_floats(|| {
                        if arithmetic::is_one(weight) { String::new() } else { weight.to_label() }
                    });
                    writeln!(writer, "  {parent} -> {child} [style={style}, label={}];", Quoted(&label))?;
                }
            }
        }
        writeln!(writer, "}}")?;
        writer.flush()
    }
}
