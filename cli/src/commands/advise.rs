//! `spinney advise`: the paper's Equations 1 and 2.

use spinney::accuracy::{Advice, Unattainable, WorstCase};
use spinney::{MAX_PRECISION, Magnitude};

use super::product::Product;
use crate::diagnostics;
use crate::failure::{Failure, Result};
use crate::options::Format;
use crate::output::{self, fact};

#[derive(clap::Args)]
#[command(mut_arg("precision", |argument| {
    argument.help("Mantissa bits: 24 is f32 and 53 is f64 [default: 53, raised if the error asks for it]")
}))]
pub struct Arguments {
    #[command(flatten)]
    product: Product,

    /// The largest error that an entry of one matrix-vector product may have
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    max_error: Magnitude,

    #[command(flatten)]
    format: Format,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (case, advice) = advise(&arguments.product, arguments.max_error)?;
    // A δ below the rounding noise still meets the error, but diagrams may grow, so this is only a warning.
    if advice.precision > case.precision() {
        diagnostics::warn(&needs_more_bits(&case, advice.precision));
    }
    let (delta, working) = (advice.delta.to_shortest_string(), advice.precision.max(case.precision()));
    if arguments.format.json {
        return output::print_json(|object| {
            object.field("delta", &delta)?;
            object.field("precision", advice.precision)?;
            object.field("assumed_precision", case.precision())
        });
    }
    output::print(|out| {
        arguments.product.describe(out, &case)?;
        fact(out, "max error", arguments.max_error.to_shortest_string())?;
        fact(out, "delta", format_args!("{delta}, above the rounding noise from {} bits", advice.precision))?;
        Ok(fact(out, "use", format_args!("--delta {delta} --precision {}", working.min(MAX_PRECISION)))?)
    })
}

/// Raises the precision if rounding alone rules out the error, unless the user chose it.
fn advise(product: &Product, allowed: Magnitude) -> Result<(WorstCase, Advice)> {
    let case = product.worst_case()?;
    let refusal = match case.advise(allowed) {
        Ok(advice) => return Ok((case, advice)),
        Err(refusal) => refusal,
    };
    let cause = format!("at {} bits, {refusal}", case.precision());
    let Unattainable { precision: Some(fewest), .. } = refusal else {
        let floor = product.worst_case_at(MAX_PRECISION)?.full(Magnitude::ZERO).total();
        return Err(Failure::Unattainable(format!(
            "{cause}: use a --max-error above {floor}, with the limit of {MAX_PRECISION} bits"
        )));
    };
    let ample = case.precision_for(allowed);
    if product.precision.is_some() {
        let merging = ample.map(|bits| format!(" ({bits} for a delta above the rounding noise)"));
        return Err(Failure::Unattainable(format!(
            "{cause}: use a --precision of at least {fewest}{}, or a --max-error above {}",
            merging.unwrap_or_default(),
            refusal.rounding
        )));
    }
    let raised = product.worst_case_at(ample.unwrap_or(MAX_PRECISION))?;
    diagnostics::warn(&format!("{cause}: this advice is for {} bits", raised.precision()));
    let advice = raised.advise(allowed).map_err(|refusal| Failure::Unattainable(refusal.to_string()))?;
    Ok((raised, advice))
}

fn needs_more_bits(case: &WorstCase, needed: u32) -> String {
    let remedy = match needed {
        ..=MAX_PRECISION => format!("use --precision {needed}"),
        _ => format!("it needs {needed} bits, and the limit is {MAX_PRECISION}"),
    };
    format!(
        "this delta meets the error, but is below the rounding noise of {} bits, so diagrams may grow: {remedy}",
        case.precision()
    )
}
