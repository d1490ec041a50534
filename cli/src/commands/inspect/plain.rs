//! Diagrams that a program saved through the library, with leaves of any type.

use std::io::Write;

use spinney::accuracy::to_decimal;
use spinney::num_complex::{Complex32, Complex64};
use spinney::rug::{Complex, Float, Rational};
use spinney::saved::{LeafType, Saved};
use spinney::{Bounded, Error, Manager, Resources, Settings, Value};

use super::arguments::Arguments;
use super::summary::Summary;
use crate::commands::simulate::report;
use crate::failure::{Failure, Result};
use crate::output::{Object, Out, counted, fact};

pub(super) fn run(arguments: &Arguments, saved: Saved, resources: &Resources) -> Result<()> {
    match saved.leaf_type() {
        LeafType::F32 => inspect(arguments, saved, resources, decimals::<f32>),
        LeafType::F64 => inspect(arguments, saved, resources, decimals::<f64>),
        LeafType::Float => inspect(arguments, saved, resources, decimals::<Float>),
        LeafType::Complex32 => inspect(arguments, saved, resources, decimals::<Complex32>),
        LeafType::Complex64 => inspect(arguments, saved, resources, decimals::<Complex64>),
        LeafType::Complex => inspect(arguments, saved, resources, decimals::<Complex>),
        LeafType::Rational => inspect(arguments, saved, resources, fraction),
        other => Err(Failure::Usage(format!("the command cannot inspect {other} leaves"))),
    }
}

fn decimals<V: Value>(value: &V) -> [String; 2] {
    let value = value.to_complex();
    [value.real(), value.imag()].map(to_decimal)
}

fn fraction(value: &Rational) -> [String; 2] {
    [value.to_string(), "0".into()]
}

fn inspect<V: Value>(
    arguments: &Arguments,
    saved: Saved,
    resources: &Resources,
    print: fn(&V) -> [String; 2],
) -> Result<()> {
    let (leaf_type, precision) = (saved.leaf_type(), saved.precision());
    let settings = Settings::new().with_precision(precision).with_resources(resources.clone());
    let Bounded { diagram, error, .. } = Manager::<V>::new(settings)?.load(&saved)?;
    drop(saved);
    let variables = diagram.support()?.last().map_or(0, |last| last + 1);
    let entry = |bits: &String| {
        if bits.len() < variables as usize {
            let found = counted(bits.len() as u64, "bit");
            return Err(Failure::Usage(format!(
                "--amplitude {bits} has {found}, but the diagram needs {variables}"
            )));
        }
        let assignment: Vec<_> = bits.bytes().map(|digit| digit == b'1').collect();
        Ok((bits.clone(), print(&diagram.evaluate(&assignment)?)))
    };
    let amplitudes = arguments.distinct_amplitudes().map(entry).collect::<Result<_>>()?;
    let summary = Summary { nodes: diagram.node_count()?.total(), precision, error, amplitudes };
    let json = |object: &mut Object| {
        object.field("kind", "diagram")?;
        object.field("leaf_type", leaf_type.to_string())?;
        object.field("variables", variables)
    };
    let text = |out: &mut Out| {
        for (bits, parts) in &summary.amplitudes {
            writeln!(out, "{bits}  {}", report::sum(parts))?;
        }
        if !summary.amplitudes.is_empty() {
            writeln!(out)?;
        }
        let (variables, nodes) =
            (counted(variables.into(), "variable"), counted(summary.nodes as u64, "node"));
        fact(out, "diagram", format_args!("{variables}, {nodes}"))?;
        let bits = if precision == 0 { "exact".into() } else { format!("{precision} bits") };
        Ok(fact(out, "precision", format_args!("{bits}, as {leaf_type}"))?)
    };
    summary
        .publish(arguments, json, text, |file| diagram.snapshot()?.dot().write(file).map_err(Error::output))
}
