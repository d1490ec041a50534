//! A chain together with the names that properties may use.

use std::fmt;
use std::path::Path;

use rug::{Integer, Rational};
use spinney_core::source::Source;
use spinney_core::{Bounded, Diagram, Manager, Resources, Result, Settings, Value, with_default_floats};

use super::chain::{Chain, Exact};
use super::prism::{self, Definition, Property, Scope};
use super::{Answer, Options, explicit, solver};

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
    constants: Vec<Definition>,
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
        self.constants.push(Definition::One { name: name.into(), value: value.into() });
        self
    }

    /// Defines the constants of a list such as `N=16,MAX=2`.
    #[must_use]
    pub fn with_constants(mut self, list: impl Into<String>) -> Self {
        self.constants.push(Definition::List(list.into()));
        self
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

/// A discrete-time Markov chain, held exactly. Any number of threads may check it at once.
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
    chain: Chain,
    scope: Scope,
    states: Integer,
    initial_states: Integer,
    notes: Vec<String>,
}

impl Model {
    /// Reads a file and builds its chain, as [`from_source`](Self::from_source) does.
    pub fn open(path: impl AsRef<Path>, options: &ModelOptions) -> Result<Self> {
        Self::from_source(&Source::open_with(path, &options.resources)?, options)
    }

    /// Builds the chain of a model in the PRISM language, or of a `.tra` file, told apart by their content.
    ///
    /// Unless the options give labels, those of a `.tra` file come from the `.lab` or `.lab.gz` beside it.
    /// The text counts against the memory cap: that of a PRISM model while the model lives, and any other during
    /// this call.
    pub fn from_source(source: &Source, options: &ModelOptions) -> Result<Self> {
        with_default_floats(|| Self::build(&source.counted(&options.resources)?, options))
    }

    fn build(source: &Source, options: &ModelOptions) -> Result<Self> {
        let manager = Manager::new(Settings::new().with_resources(options.resources.clone()))?;
        if explicit::recognises(source) {
            let read = explicit::read(source, options.labels.as_ref(), &manager)?;
            return Self::labelled(read.chain, read.labels, read.notes, options);
        }
        if let Some(labels) = &options.labels {
            let message = "a label file goes with a .tra file; a PRISM model defines its own labels";
            return Err(spinney_core::source::SourceError::new(labels.name(), message).into());
        }
        let (chain, scope, notes) = prism::build(source, &options.constants, &manager)?;
        Self::new(chain, scope, notes)
    }

    /// A model whose states are known by their labels alone.
    fn labelled(
        chain: Chain,
        labels: Vec<(String, Exact)>,
        notes: Vec<String>,
        options: &ModelOptions,
    ) -> Result<Self> {
        let scope = Scope::of_labels(&chain, labels, &options.constants)?;
        Self::new(chain, scope, notes)
    }

    fn new(chain: Chain, scope: Scope, notes: Vec<String>) -> Result<Self> {
        let states = chain.reachable.nonzero_count(chain.variables)?;
        let initial_states = chain.initial.nonzero_count(chain.variables)?;
        Ok(Self { chain, scope, states, initial_states, notes })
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
        self.chain.variables
    }

    /// The transition matrix, with a row for each source state. Rows of unreachable states are zero.
    ///
    /// It is exact, except that an irrational probability is replaced by a fraction very close to it.
    pub fn matrix(&self) -> &Diagram<Rational> {
        &self.chain.matrix
    }

    /// The set of reachable states where an expression such as `s=5 & !"done"` holds.
    pub fn states_where(&self, expression: &str) -> Result<Diagram<Rational>> {
        with_default_floats(|| prism::states_where(&self.scope, expression, &self.chain))
    }

    /// The probability that `property` asks for, with a proven bound on its error.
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
            solver::check(&self.chain, &prism::query(&self.scope, property, &self.chain)?, options)
        })
    }

    /// The distribution after `steps` steps from the uniform one on the initial states, as a vector over
    /// [`variables`](Self::variables) in `manager`. The bound is in [`Norm::Sum`](spinney_core::Norm), so it
    /// holds for the probability of any set of states.
    pub fn distribution<V: Value>(&self, manager: &Manager<V>, steps: u64) -> Result<Bounded<V>> {
        with_default_floats(|| solver::distribution(&self.chain, manager, steps))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Model").field("states", &self.states).finish_non_exhaustive()
    }
}
