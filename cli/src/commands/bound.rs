//! `spinney bound`: the paper's Theorem 1.

use spinney::{ErrorBound, Magnitude};

use super::product::Product;
use crate::failure::Result;
use crate::options::Format;
use crate::output::{self, Object, fact};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    product: Product,

    /// The merging threshold
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    delta: Magnitude,

    /// The largest sum of |M_ij·V_j| over a row; 1 covers quantum and probabilistic systems
    #[arg(long, value_name = "C", default_value = "1", allow_hyphen_values = true)]
    scale: Magnitude,

    /// The relative error of one operation [default: 2^-BITS]
    #[arg(long, value_name = "EPSILON", conflicts_with = "complex", allow_hyphen_values = true)]
    epsilon: Option<Magnitude>,

    #[command(flatten)]
    format: Format,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let case = arguments.product.worst_case()?.with_scale(arguments.scale);
    let case = arguments.epsilon.map_or(case, |epsilon| case.with_epsilon(epsilon));
    let (first_order, full) = (case.first_order(arguments.delta), case.full(arguments.delta));
    if arguments.format.json {
        return output::print_json(|object| {
            write_shares(object, first_order)?;
            object.object("full", |object| write_shares(object, full))
        });
    }
    output::print(|out| {
        arguments.product.describe(out, &case)?;
        fact(out, "delta", arguments.delta.to_shortest_string())?;
        for (label, bound) in [("first order", first_order), ("error bound", full)] {
            let ErrorBound { rounding, merging, .. } = bound;
            fact(
                out,
                label,
                format_args!("{:.5} (rounding {rounding:.5}, merging {merging:.5})", bound.total()),
            )?;
        }
        Ok(())
    })
}

/// Writes each share with all 17 digits, so that their upward rounding does not show when a reader shortens
/// them.
fn write_shares(object: &mut Object, bound: ErrorBound) -> Result<()> {
    [("rounding", bound.rounding), ("merging", bound.merging), ("total", bound.total())]
        .iter()
        .try_for_each(|(name, share)| object.field(name, format!("{share:.16}")))
}
