//! `spinney markov`

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{ArgGroup, Args, ValueEnum};
use serde_json::json;
use spinney::Resources;
use spinney::markov::{Answer, Engine, Model, ModelOptions, Options, Properties, Property};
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
#[command(group(ArgGroup::new("question").required(true)))]
pub struct Arguments {
    /// A DTMC, MDP or CTMC in the PRISM language or a .tra file, or - for standard input
    model: PathBuf,

    /// The property to check, such as 'P=? [ F<=48 s=5 ]'
    #[arg(long, group = "question")]
    property: Option<String>,

    /// A file of properties, which are checked in turn on one model
    #[arg(long, group = "question", value_name = "FILE")]
    properties: Option<PathBuf>,

    /// Define the open constants, as in N=16,MAX=2; may be repeated
    #[arg(long = "const", value_name = "LIST")]
    constants: Vec<String>,

    /// The labels of a .tra file [default: the .lab or .lab.gz file beside it]
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,

    /// How to hold the model
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,

    #[command(flatten)]
    accuracy: Accuracy,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    Auto,
    Sparse,
    Symbolic,
}

/// A finished check.
struct Run {
    model: Model,
    properties: Properties,
    answers: Vec<Answer>,
    threads: usize,
    building: Duration,
    checking: Duration,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let resources = arguments.limits.start();
    // The property is parsed first, so that a mistake in it is reported before the model is built.
    let properties = match &arguments.properties {
        Some(path) => Properties::from_source(&input::read(path, &resources)?)?,
        None => Property::parse(arguments.property.as_deref().unwrap_or_default())?.into(),
    };
    stage::enter("reading the model");
    let options = arguments.model_options(&resources)?.with_properties(&properties);
    let source = input::read(&arguments.model, &resources)?;

    stage::enter("building the chain");
    let start = Instant::now();
    let model = Model::from_source(&source, &options)?;
    let building = start.elapsed();
    drop((source, options));
    model.notes().iter().for_each(|note| diagnostics::note(note));

    stage::enter("checking the property");
    let start = Instant::now();
    let answers = properties
        .iter()
        .map(|property| model.check(property, &arguments.options()))
        .collect::<spinney::Result<_>>()?;
    let run =
        Run { model, properties, answers, threads: resources.threads(), building, checking: start.elapsed() };
    arguments.accuracy.warn_if_large(run.answers[0].error_bound());
    if arguments.format.json {
        output::print_json(|object| run.write_json(object))
    } else {
        output::print(|out| run.write_text(out))
    }
}

impl Arguments {
    fn model_options(&self, resources: &Resources) -> Result<ModelOptions> {
        let engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Sparse => Engine::Sparse,
            EngineName::Symbolic => Engine::Symbolic,
        };
        let options = ModelOptions::new().with_engine(engine).with_resources(resources.clone());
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
        let (model, answer) = (&self.model, &self.answers[0]);
        let [min, max] = answer.to_decimal();
        object.field("states", model.states().to_string())?;
        object.field("initial_states", model.initial_states().to_string())?;
        object.field("precision", answer.precision())?;
        object.field("threads", self.threads)?;
        object.field("seconds", (self.building + self.checking).as_secs_f64())?;
        let results = self.properties.iter().zip(&self.answers).map(|(property, answer)| {
            let [min, max] = answer.to_decimal();
            json!({"name": property.name(), "property": property.text(), "value": answer.value().map(|_| &min), "min": min, "max": max, "error_bound": answer.error_bound().to_string()})
        });
        object.field("results", results.collect::<Vec<_>>())?;
        object.field("probability", answer.probability().map(|_| &min))?;
        object.field("min", min)?;
        object.field("max", max)?;
        object.field("error_bound", answer.error_bound().to_string())?;
        self.shares().into_iter().try_for_each(|(name, share)| object.field(name, share))
    }

    fn write_text(&self, out: &mut Out) -> Result<()> {
        let (model, answer) = (&self.model, &self.answers[0]);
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
        let (error, stopping) = (self.answers[0].arithmetic_error(), self.answers[0].stopping_error());
        [("rounding", error.rounding), ("merging", error.merging), ("stopping", stopping)]
            .map(|(name, share)| (name, share.to_string()))
    }
}
