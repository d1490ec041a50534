//! `spinney markov`

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use spinney::Resources;
use spinney::markov::{Answer, Model, ModelOptions, Options, Property};
use spinney::rug::Integer;

use crate::failure::{Failure, Result};
use crate::options::{Accuracy, Format, Limits};
use crate::output::{self, Object, Out, counted, duration, fact};
use crate::{diagnostics, input, stage};

const DELTA_HELP: &str = "Merge values that lie within D of each other [default: 0, which is no merging]";
const MAX_ERROR_HELP: &str = "The largest error bound to accept [default: 1e-9 or a millionth of the \
                              answer, whichever is less, unless --precision or --delta is given]";

#[derive(Args)]
#[command(mut_arg("delta", |option| option.help(DELTA_HELP)))]
#[command(mut_arg("max_error", |option| option.help(MAX_ERROR_HELP)))]
pub struct Arguments {
    /// A chain in the PRISM language or a .tra file, or - for standard input
    model: PathBuf,

    /// The probability to find, such as 'P=? [ F<=48 s=5 ]'; the operators are F, U, G and X
    #[arg(long)]
    property: String,

    /// Define the model's open constants, as in N=16,MAX=2; may be repeated
    #[arg(long = "const", value_name = "LIST")]
    constants: Vec<String>,

    /// The labels of a .tra file [default: the .lab or .lab.gz file beside it]
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,

    #[command(flatten)]
    accuracy: Accuracy,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    format: Format,
}

/// A finished check.
struct Run {
    model: Model,
    answer: Answer,
    threads: usize,
    building: Duration,
    checking: Duration,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let resources = arguments.limits.start();
    // The property is parsed first, so that a mistake in it is reported before the model is built.
    let property = Property::parse(&arguments.property)?;
    stage::enter("reading the model");
    let options = arguments.model_options(&resources)?;
    let source = input::read(&arguments.model, &resources)?;

    stage::enter("building the chain");
    let start = Instant::now();
    let model = Model::from_source(&source, &options)?;
    let building = start.elapsed();
    drop((source, options));
    model.notes().iter().for_each(|note| diagnostics::note(note));

    stage::enter("checking the property");
    let start = Instant::now();
    let answer = model.check(&property, &arguments.options())?;
    let run = Run { model, answer, threads: resources.threads(), building, checking: start.elapsed() };
    arguments.accuracy.warn_if_large(run.answer.error_bound());
    if arguments.format.json {
        output::print_json(|object| run.write_json(object))
    } else {
        output::print(|out| run.write_text(out))
    }
}

impl Arguments {
    fn model_options(&self, resources: &Resources) -> Result<ModelOptions> {
        let options = ModelOptions::new().with_resources(resources.clone());
        let options = self.constants.iter().fold(options, ModelOptions::with_constants);
        match &self.labels {
            Some(labels) if input::is_standard_input(labels) && input::is_standard_input(&self.model) => {
                Err(Failure::Usage("the model and its labels cannot both come from standard input".into()))
            }
            Some(labels) => Ok(options.with_labels(input::read(labels, resources)?)),
            None => Ok(options),
        }
    }

    fn options(&self) -> Options {
        let Accuracy { precision, delta, max_error } = self.accuracy;
        let options = precision.into_iter().fold(Options::new(), Options::with_precision);
        let options = delta.into_iter().fold(options, Options::with_delta);
        max_error.into_iter().fold(options, Options::with_max_error)
    }
}

impl Run {
    fn write_json(&self, object: &mut Object) -> Result<()> {
        let Self { model, answer, .. } = self;
        let [min, max] = answer.to_decimal();
        object.field("states", model.states().to_string())?;
        object.field("initial_states", model.initial_states().to_string())?;
        object.field("precision", answer.precision())?;
        object.field("threads", self.threads)?;
        object.field("seconds", (self.building + self.checking).as_secs_f64())?;
        object.field("probability", answer.probability().map(|_| &min))?;
        object.field("min", min)?;
        object.field("max", max)?;
        object.field("error_bound", answer.error_bound().to_string())?;
        self.shares().into_iter().try_for_each(|(name, share)| object.field(name, share))
    }

    fn write_text(&self, out: &mut Out) -> Result<()> {
        let Self { model, answer, .. } = self;
        let states =
            |count: &Integer, kind| format!("{count} {kind}state{}", if *count == 1 { "" } else { "s" });
        let (building, checking) = (duration(self.building), duration(self.checking));
        let threads = counted(self.threads as u64, "thread");
        let initial = states(model.initial_states(), "initial ");
        fact(out, "chain", format_args!("{}, {initial}", states(model.states(), "")))?;
        fact(out, "time", format_args!("{building} to build and {checking} to check, on {threads}"))?;
        fact(out, "precision", format_args!("{} bits", answer.precision()))?;
        let [min, max] = answer.to_decimal();
        match answer.probability() {
            Some(_) => fact(out, "probability", min),
            None => fact(out, "probability", format_args!("{min} to {max}, over the initial states")),
        }?;
        let shares = self.shares().map(|(name, share)| format!("{name} {share}")).join(", ");
        Ok(fact(out, "error bound", format_args!("{} ({shares})", answer.error_bound()))?)
    }

    fn shares(&self) -> [(&'static str, String); 3] {
        let (error, stopping) = (self.answer.arithmetic_error(), self.answer.stopping_error());
        [("rounding", error.rounding), ("merging", error.merging), ("stopping", stopping)]
            .map(|(name, share)| (name, share.to_string()))
    }
}
