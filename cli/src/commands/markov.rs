//! `spinney markov`

mod report;

use std::path::PathBuf;
use std::time::Instant;

use clap::{ArgGroup, Args, ValueEnum};
use report::{Outcome, Report};
use spinney::markov::{Answer, Engine, Model, ModelOptions, Options, Properties, Property};
use spinney::{Error, Magnitude, Resources};

use crate::failure::{Failure, Result};
use crate::options::{Accuracy, Format, LARGE_BOUND, Limits};
use crate::{diagnostics, input, output, stage};

const DELTA_HELP: &str = "Merge values that lie within D of each other, which takes a DTMC to the symbolic \
                          engine [default: 0, which is no merging]";
const MAX_ERROR_HELP: &str = "The largest error bound to accept, as a fraction of the answer if that is above 1 \
                              [default: 1e-9 or a millionth of the answer, whichever is less, unless \
                              --precision or --delta is given]";

#[derive(Args)]
#[command(mut_arg("delta", |option| option.help(DELTA_HELP)))]
#[command(mut_arg("max_error", |option| option.help(MAX_ERROR_HELP)))]
#[command(group(ArgGroup::new("question").required(true)))]
pub struct Arguments {
    /// A DTMC, MDP or CTMC in the PRISM language or a .tra file, or - for standard input
    model: PathBuf,

    /// The property to check, such as 'P=? [ F<=48 s=5 ]', 'Rmin=? [ F "done" ]' or 'S>0.9 [ "up" ]'
    #[arg(long, group = "question")]
    property: Option<String>,

    /// A file of properties to check in turn, or - for standard input
    #[arg(long, group = "question", value_name = "FILE")]
    properties: Option<PathBuf>,

    /// Define the open constants of the model and the properties, as in N=16,MAX=2; may be repeated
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
    /// Sparse where the states fit, and otherwise symbolic
    Auto,
    /// A list of the reachable states and their transitions
    Sparse,
    /// Decision diagrams, for regular DTMCs with very many states
    Symbolic,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    arguments.check_standard_input()?;
    let resources = arguments.limits.start();
    // The properties are parsed first, so that a mistake in them is reported before the model is built.
    let properties = arguments.properties(&resources)?;
    stage::enter("reading the model");
    let options = arguments.model_options(&resources)?.with_properties(&properties);
    let source = input::read(&arguments.model, &resources)?;

    stage::enter("building the chain");
    let start = Instant::now();
    let model = Model::from_source(&source, &options)?;
    let building = start.elapsed();
    drop((source, options));
    model.notes().iter().for_each(|note| diagnostics::note(note));

    let start = Instant::now();
    let (outcomes, status) = arguments.check_all(&model, &properties);
    let (threads, checking) = (resources.threads(), start.elapsed());
    let report = Report { model, properties, outcomes, threads, building, checking };
    if let Some(bound) =
        report.answers().filter(|answer| has_large_bound(answer)).map(Answer::error_bound).max()
    {
        arguments.accuracy.warn_if_large(bound);
    }
    let printed = if report.answers().next().is_none() {
        Ok(())
    } else if arguments.format.json {
        output::print_json(|object| report.write_json(object))
    } else {
        output::print(|out| report.write_text(out, arguments.properties.is_some()))
    };
    if status == 0 {
        return printed;
    }
    // A closed pipe must not turn a failed property into status 0.
    Err(Failure::Reported(status.max(printed.err().map_or(0, |failure| failure.report()))))
}

/// Above 1, a bound is measured against the answer.
fn has_large_bound(answer: &Answer) -> bool {
    let sizes =
        [answer.min(), answer.max()].into_iter().filter(|end| end.is_finite()).map(Magnitude::of_float);
    answer.error_bound() > sizes.fold(Magnitude::ONE, Magnitude::max) * Magnitude::new(LARGE_BOUND)
}

impl Arguments {
    fn check_standard_input(&self) -> Result<()> {
        let is_piped = |path: &Option<PathBuf>| path.as_deref().is_some_and(input::is_standard_input);
        let pair =
            match (input::is_standard_input(&self.model), is_piped(&self.labels), is_piped(&self.properties))
            {
                (true, true, _) => "the model and its labels",
                (true, _, true) => "the model and the properties",
                (_, true, true) => "the labels and the properties",
                _ => return Ok(()),
            };
        Err(Failure::Usage(format!("{pair} cannot both come from standard input")))
    }

    fn properties(&self, resources: &Resources) -> spinney::Result<Properties> {
        let Some(path) = &self.properties else {
            return Property::parse(self.property.as_deref().unwrap_or_default()).map(Into::into);
        };
        stage::enter("reading the properties");
        Properties::from_source(&input::read(path, resources)?)
    }

    fn model_options(&self, resources: &Resources) -> Result<ModelOptions> {
        let engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Sparse => Engine::Sparse,
            EngineName::Symbolic => Engine::Symbolic,
        };
        let options = ModelOptions::new().with_engine(engine).with_resources(resources.clone());
        let options = self.constants.iter().fold(options, ModelOptions::with_constants);
        let labels = self.labels.as_ref().map(|path| input::read(path, resources)).transpose()?;
        Ok(labels.into_iter().fold(options, ModelOptions::with_labels))
    }

    /// Checks the properties in turn, and reports each failure as it happens. The exit status is the highest of theirs.
    fn check_all(&self, model: &Model, properties: &[Property]) -> (Vec<Outcome>, u8) {
        let (mut outcomes, mut status) = (Vec::new(), 0);
        stage::enter("checking the property");
        for (index, property) in properties.iter().enumerate() {
            if properties.len() > 1 {
                stage::enter_counting("checking", "properties");
                stage::advance(index, properties.len());
            }
            let outcome = self.check(model, property);
            let is_over = matches!(outcome, Err(Failure::Engine(Error::TimeLimit | Error::Cancelled)));
            outcomes.push(outcome.map_err(|failure| {
                status = status.max(failure.report());
                failure.to_string()
            }));
            if is_over {
                // The rest would fail for the same reason.
                outcomes.resize(properties.len(), outcomes[index].clone());
                break;
            }
        }
        (outcomes, status)
    }

    fn check(&self, model: &Model, property: &Property) -> Result<Answer> {
        let Accuracy { precision, delta, max_error } = self.accuracy;
        let options = precision.into_iter().fold(Options::new(), Options::with_precision);
        let options = delta.into_iter().fold(options, Options::with_delta);
        let options = max_error.into_iter().fold(options, Options::with_max_error);
        model.check(property, &options).map_err(|error| match (error, precision, delta, max_error) {
            // The usual advice is to change these options, which cannot help if none was given.
            (Error::Accuracy(message), None, None, None) => Failure::Unattainable(message),
            (error, ..) => error.into(),
        })
    }
}
