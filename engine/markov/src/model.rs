//! A built model together with the names that properties may use.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use rug::{Float, Integer, Rational};
use spinney_core::source::{Source, SourceError};
use spinney_core::{Bounded, Diagram, Manager, Resources, Result, Settings, Value, with_default_floats};

use crate::check::{self, Space};
use crate::engines::Engines;
use crate::prism::{self, Definition, Formula, Given, Input, Scope};
use crate::query::{Query, Reading};
use crate::{Answer, Engine, Kind, Options, Property, explicit, foreign, symbolic};

/// What building a [`Model`] needs besides its file.
///
/// ```
/// use spinney::{Resources, markov::ModelOptions};
///
/// let options = ModelOptions::new()
///     .with_constants("N=16,MAX=2")
///     .with_constant("loss", "1/50")
///     .with_resources(Resources::new().with_threads(2));
/// ```
#[derive(Clone, Debug, Default)]
pub struct ModelOptions {
    given: Given,
    engine: Engine,
    labels: Option<Source>,
    resources: Resources,
}

impl ModelOptions {
    /// No constants, no label file, and the default [`Resources`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Defines a constant that the model leaves open. `value` is an expression such as `16`, `1/3` or
    /// `true`. Mistakes are reported when the model is built.
    #[must_use]
    pub fn with_constant(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.given.constants.push(Definition::One { name: name.into(), value: value.into() });
        self
    }

    /// Defines the constants of a list such as `N=16,MAX=2`.
    #[must_use]
    pub fn with_constants(mut self, list: impl Into<String>) -> Self {
        self.given.constants.push(Definition::List(list.into()));
        self
    }

    /// Names the properties that will be checked. The constants may then include those that only the properties use,
    /// which are otherwise refused as likely mistakes.
    #[must_use]
    pub fn with_properties(mut self, properties: &[Property]) -> Self {
        for file in properties.chunk_by(Property::shares_file_with) {
            self.given.wanted.extend(file[0].names());
        }
        self
    }

    /// Sets how the model is held.
    #[must_use]
    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Sets the `.lab` file that goes with a `.tra` file.
    #[must_use]
    pub fn with_labels(self, labels: Source) -> Self {
        Self { labels: Some(labels), ..self }
    }

    /// Sets the threads, memory cap, deadline and cancel switch, for building and for every check.
    #[must_use]
    pub fn with_resources(self, resources: Resources) -> Self {
        Self { resources, ..self }
    }
}

/// A DTMC, an MDP or a CTMC, held exactly. Any number of threads may check it at once.
///
/// ```
/// use spinney::markov::{Model, ModelOptions};
/// use spinney::source::Source;
///
/// let text = "dtmc
///     module coin
///         heads : bool;
///         [] !heads -> 0.5 : (heads'=true) + 0.5 : true;
///         [] heads -> true;
///     endmodule";
/// let model = Model::from_source(&Source::from_text("coin.pm", text), &ModelOptions::new())?;
/// assert_eq!(*model.states(), 2);
/// assert_eq!(*model.initial_states(), 1);
/// # Ok::<(), spinney::Error>(())
/// ```
pub struct Model {
    engines: Engines,
    /// What [`Model::matrix`] gives if there is no matrix.
    no_matrix: OnceLock<Diagram<Rational>>,
    scope: Scope,
    states: Integer,
    initial_states: Integer,
    notes: Vec<String>,
}

impl Model {
    /// Reads a file and builds its model, as [`from_source`](Self::from_source) does.
    pub fn open(path: impl AsRef<Path>, options: &ModelOptions) -> Result<Self> {
        Self::from_source(&Source::open_with(path, &options.resources)?, options)
    }

    /// Builds a model from the PRISM language or from a `.tra` file, told apart by their content.
    ///
    /// Unless the options give labels, those of a `.tra` file come from the `.lab` or `.lab.gz` beside it.
    /// The text counts against the memory cap: that of a PRISM model while the model lives, and any other during
    /// this call.
    pub fn from_source(source: &Source, options: &ModelOptions) -> Result<Self> {
        with_default_floats(|| Self::build(&source.counted(&options.resources)?, options))
    }

    fn build(source: &Source, options: &ModelOptions) -> Result<Self> {
        let ModelOptions { given, engine, labels, resources } = options;
        foreign::refuse(source)?;
        let (engines, scope, notes) = if explicit::recognises(source) {
            let read = explicit::read(source, labels.as_ref(), resources)?;
            let scope = Scope::of_labels(read.graph.kind, read.graph.labels.keys(), given)?;
            (Engines::of_graph(read.graph, read.variables, *engine)?, scope, read.notes)
        } else if let Some(labels) = labels {
            let message = "a label file goes with a .tra file; a PRISM model defines its own labels";
            return Err(SourceError::new(labels.name(), message).into());
        } else {
            let (system, scope) = prism::read(source, given, resources)?;
            let (engines, repairs) = Engines::of_system(system, *engine)?;
            (engines, scope, repairs.notes())
        };
        fn counts(space: &impl Space) -> Result<(Integer, Integer)> {
            Ok((space.count(space.all())?, space.count(space.label("init"))?))
        }
        let (states, initial_states) = if engines.preferred == Engine::Symbolic {
            counts(engines.chain()?)
        } else {
            counts(engines.graph()?)
        }?;
        Ok(Self { engines, no_matrix: OnceLock::new(), scope, states, initial_states, notes })
    }

    /// Whether this is a DTMC, an MDP or a CTMC.
    pub fn kind(&self) -> Kind {
        self.engines.kind
    }

    /// The engine that holds the model: [`Engine::Sparse`] or [`Engine::Symbolic`].
    pub fn engine(&self) -> Engine {
        self.engines.preferred
    }

    /// The number of reachable states.
    pub fn states(&self) -> &Integer {
        &self.states
    }

    /// The number of initial states.
    pub fn initial_states(&self) -> &Integer {
        &self.initial_states
    }

    /// Notes on what was repaired while building, such as deadlocks that got a self-loop.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The number of diagram variables that encode a state.
    pub fn variables(&self) -> u32 {
        self.engines.variables
    }

    /// The transition matrix of a DTMC, with a row for each source state. Rows of unreachable states are zero.
    ///
    /// It is exact, except that an irrational probability is replaced by a fraction very close to it. If the model is held
    /// by the sparse engine, the first call builds its diagrams.
    pub fn try_matrix(&self) -> Result<&Diagram<Rational>> {
        with_default_floats(|| Ok(&self.engines.chain()?.matrix))
    }

    /// The same as [`try_matrix`](Self::try_matrix), or the zero diagram where that fails.
    pub fn matrix(&self) -> &Diagram<Rational> {
        let zero = || Manager::new(Settings::new()).expect("the default settings are valid").zero();
        self.try_matrix().unwrap_or_else(|_| self.no_matrix.get_or_init(zero))
    }

    /// The set of the reachable states of a DTMC where a formula such as `s=5 & !"done"` holds.
    pub fn states_where(&self, expression: &str) -> Result<Diagram<Rational>> {
        with_default_floats(|| {
            let formula =
                Formula::new(&Property::parse(expression)?, &self.scope, &[], &self.engines.resources)?;
            formula.require_boolean()?;
            if has_long_run(&formula) {
                return Err(formula.terms[formula.root]
                    .place
                    .error("a long-run average cannot be turned into a diagram"));
            }
            check::states_where(self.engines.chain()?, &formula)
        })
    }

    /// The value of `property`, with a proven bound on its error.
    ///
    /// ```
    /// use spinney::markov::{Options, Property};
    ///
    /// # use spinney::{markov::{Model, ModelOptions}, source::Source};
    /// # let text = "dtmc module coin heads : bool; [] !heads -> 0.5 : (heads'=true) + 0.5 : true; endmodule";
    /// # let model = Model::from_source(&Source::from_text("coin.pm", text), &ModelOptions::new())?;
    /// // `model` tosses a fair coin until it shows heads.
    /// let answer = model.check(&Property::parse("P=? [ F<=3 heads ]")?, &Options::new())?;
    /// assert!((answer.min().to_f64() - 0.875).abs() <= answer.error_bound().to_f64());
    ///
    /// // A property may use only the names that the model declares.
    /// assert!(model.check(&Property::parse("P=? [ F tails ]")?, &Options::new()).is_err());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn check(&self, property: &Property, options: &Options) -> Result<Answer> {
        with_default_floats(|| {
            let (engines, request) = (&self.engines, options.accuracy);
            let formula = Formula::new(property, &self.scope, &options.constants, &engines.resources)?;
            let delta = request.delta.unwrap_or_default();
            if request.precision.is_some() || !delta.is_zero() {
                // Invalid settings are refused whichever engine answers.
                let settings = Settings::new().with_precision(request.first_precision()).with_delta(delta);
                Manager::<Float>::new(settings.with_resources(engines.resources.clone()))?;
            }
            let is_symbolic =
                engines.preferred == Engine::Symbolic || !delta.is_zero() && engines.kind == Kind::Dtmc;
            let mut answer = match is_symbolic && !has_long_run(&formula) {
                true => check::check(engines.chain()?, &formula, request),
                false => check::check(engines.graph()?, &formula, request),
            }?;
            answer.is_probability = is_probability(&formula);
            Ok(answer)
        })
    }

    /// The distribution of a DTMC after `steps` steps from the uniform one on the initial states, as a vector over
    /// [`variables`](Self::variables) in `manager`. The bound is in [`Norm::Sum`](spinney_core::Norm), so it
    /// holds for the probability of any set of states.
    pub fn distribution<V: Value>(&self, manager: &Manager<V>, steps: u64) -> Result<Bounded<V>> {
        with_default_floats(|| symbolic::distribution(self.engines.chain()?, manager, steps))
    }
}

fn is_probability(formula: &Formula) -> bool {
    matches!(
        formula.input(formula.root),
        Some(Input::Measure {
            query: Query::Next { .. } | Query::Until { .. } | Query::SteadyState { .. },
            reading: Reading::Values,
            ..
        })
    )
}

fn has_long_run(formula: &Formula) -> bool {
    formula.inputs.iter().any(|input| matches!(input, Input::Measure { query, .. } if query.is_long_run()))
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Model").field("states", &self.states).finish_non_exhaustive()
    }
}
