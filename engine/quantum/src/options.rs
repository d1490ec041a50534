//! How a circuit is to be simulated.

use std::borrow::Borrow;
use std::fmt;
use std::sync::Arc;

use spinney_core::accuracy::Request;
use spinney_core::{Magnitude, Resources, with_default_floats};

use crate::State;

/// The way that gates are applied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Reorders and fuses gates, and chooses the variable order from the circuit.
    #[default]
    Auto,
    /// The paper's Algorithm 3: gates in file order, each a matrix diagram through Multiply.
    Textbook,
}

/// The form in which a state is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Representation {
    /// The paper's diagram, which shares equal subvectors. It suits states with few distinct amplitudes.
    Mtbdd,
    /// An edge-weighted diagram, which also shares subvectors that are multiples of one another.
    Weighted,
    /// An array of all amplitudes. It suits states with no structure.
    Dense,
}

impl fmt::Display for Representation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Mtbdd => "mtbdd",
            Self::Weighted => "weighted",
            Self::Dense => "dense",
        })
    }
}

/// How far a simulation has come, in steps of about one gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The steps taken.
    pub done: usize,
    /// The steps in all.
    pub total: usize,
}

/// The settings of [`Circuit::simulate`](super::Circuit::simulate).
///
/// ```
/// use spinney::Magnitude;
/// use spinney::quantum::{Circuit, Options, Strategy};
///
/// let circuit = Circuit::from_qasm("qreg q[1]; U(0.3, 0, 0) q;")?;
/// let options = Options::new().with_strategy(Strategy::Textbook).with_precision(200);
/// let state = circuit.simulate(&options.with_delta(Magnitude::ZERO))?;
/// assert!(state.error().total() < Magnitude::new(1e-59));
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    pub(super) strategy: Strategy,
    representation: Option<Representation>,
    pub(crate) accuracy: Request,
    pub(super) resources: Resources,
    pub(super) initial: Option<State>,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Options {
    /// The automatic strategy, an error of at most 1e-9, and the default [`Resources`]. The precision
    /// starts at 53 bits, and δ follows the amplitudes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the strategy.
    #[must_use]
    pub fn with_strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Keeps the whole state in one form. Without this the simulator chooses, and may change its choice midway,
    /// unless a δ or [`Strategy::Textbook`] is set: both speak of the paper's MTBDD.
    ///
    /// ```
    /// use spinney::quantum::{Circuit, Options, Representation};
    ///
    /// let circuit = Circuit::from_qasm("qreg q[5]; U(0.3, 0, 0) q;")?;
    /// let state = circuit.simulate(&Options::new().with_representation(Representation::Dense))?;
    /// assert_eq!((state.representation(), state.node_count()?.total()), (Representation::Dense, 32));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    #[must_use]
    pub fn with_representation(self, representation: Representation) -> Self {
        Self { representation: Some(representation), ..self }
    }

    /// Sets the mantissa bits: 24 is `f32`, 53 is `f64`, and anything else is rug.
    #[must_use]
    pub fn with_precision(mut self, bits: u32) -> Self {
        self.accuracy.precision = Some(bits);
        self
    }

    /// Sets the paper's absolute merging threshold, which is used exactly as given. 0 turns merging off.
    #[must_use]
    pub fn with_delta(mut self, delta: Magnitude) -> Self {
        self.accuracy.delta = Some(delta);
        self
    }

    /// Sets the largest error bound to accept, printing included. The precision and δ are chosen to meet
    /// it, unless they are set too: then the simulation may fail with [`Error::Accuracy`](spinney_core::Error).
    ///
    /// If either of them is set and this is not, any bound is accepted.
    ///
    /// ```
    /// use spinney::quantum::{Circuit, Options};
    /// use spinney::{Error, Magnitude};
    ///
    /// let circuit = Circuit::from_qasm("qreg q[9]; U(0.3, 0, 0) q;")?;
    /// let options = Options::new().with_max_error(Magnitude::new(1e-30));
    /// assert_eq!(circuit.simulate(&options)?.precision(), 128);
    /// assert!(matches!(circuit.simulate(&options.with_precision(53)), Err(Error::Accuracy(_))));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    #[must_use]
    pub fn with_max_error(mut self, max_error: Magnitude) -> Self {
        self.accuracy.max_error = Some(max_error);
        self
    }

    /// Starts from a state in place of |0…0⟩. It must have the circuit's qubits, in any form and precision. Its
    /// bound is added to that of the result, and counts against the largest error.
    ///
    /// Its diagrams are read under its own deadline and cancel switch, as in every other use of it.
    ///
    /// ```
    /// use spinney::quantum::{Circuit, Options};
    ///
    /// let turn = Circuit::from_qasm("qreg q[1]; U(pi/2, 0, 0) q;")?;
    /// let half = turn.simulate(&Options::new())?;
    /// let whole = turn.simulate(&Options::new().with_initial(&half))?;
    /// assert!((whole.amplitude("1")?.to_complex64().re - 1.0).abs() <= whole.error().total().to_f64());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    #[must_use]
    pub fn with_initial(self, state: impl Borrow<State>) -> Self {
        Self { initial: Some(state.borrow().clone()), ..self }
    }

    /// Sets the threads, memory cap, deadline and cancel switch.
    #[must_use]
    pub fn with_resources(self, resources: Resources) -> Self {
        Self { resources, ..self }
    }

    /// Calls `report` on the simulating thread after each step, so it should be quick. The count
    /// starts again with each new attempt.
    #[must_use]
    pub fn with_progress(self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// The one form that the state must have, if the simulator is not free to choose.
    pub(super) fn representation(&self) -> Option<Representation> {
        let is_papers = self.strategy == Strategy::Textbook || self.accuracy.delta.is_some();
        self.representation.or(is_papers.then_some(Representation::Mtbdd))
    }

    pub(super) fn report(&self, done: usize, total: usize) {
        if let Some(report) = &self.progress {
            // The user's function may change the floating-point state.
            with_default_floats(|| report(Progress { done, total }));
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Options")
            .field("strategy", &self.strategy)
            .field("representation", &self.representation)
            .field("precision", &self.accuracy.precision)
            .field("delta", &self.accuracy.delta)
            .field("max_error", &self.accuracy.max_error)
            .field("initial", &self.initial)
            .finish_non_exhaustive()
    }
}
