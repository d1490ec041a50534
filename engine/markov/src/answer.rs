//! The result of a check.

use rug::Float;
use spinney_core::accuracy::to_decimal;
use spinney_core::{ErrorBound, Magnitude};

/// The probability of an event, over the initial states, with a proven bound on its error.
///
/// ```
/// use spinney::markov::{Options, Property};
///
/// # use spinney::{markov::{Model, ModelOptions}, source::Source};
/// # let text = "dtmc module coin heads : bool; [] !heads -> 0.5 : (heads'=true) + 0.5 : true; endmodule";
/// # let model = Model::from_source(&Source::from_text("coin.pm", text), &ModelOptions::new())?;
/// // `model` tosses a fair coin until it shows heads.
/// let answer = model.check(&Property::parse("P=? [ X heads ]")?, &Options::new())?;
/// let probability = answer.probability().expect("the model has one initial state");
/// assert!((probability.to_f64() - 0.5).abs() <= answer.error_bound().to_f64());
/// assert!(answer.error_bound().to_f64() <= 1e-9);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Answer {
    pub(super) range: [Float; 2],
    pub(super) has_one_initial_state: bool,
    pub(super) arithmetic: ErrorBound,
    pub(super) stopping: Magnitude,
    pub(super) steps: f64,
}

impl Answer {
    /// The least probability from any initial state.
    pub fn min(&self) -> &Float {
        &self.range[0]
    }

    /// The greatest probability from any initial state.
    pub fn max(&self) -> &Float {
        &self.range[1]
    }

    /// The probability, if there is only one initial state.
    pub fn probability(&self) -> Option<&Float> {
        self.has_one_initial_state.then(|| self.min())
    }

    /// [`min`](Self::min) and [`max`](Self::max), with every digit that the precision holds.
    pub fn to_decimal(&self) -> [String; 2] {
        self.range.each_ref().map(to_decimal)
    }

    /// A bound on the error of both the least and the greatest probability, in binary or in decimal.
    pub fn error_bound(&self) -> Magnitude {
        self.arithmetic.total() + self.stopping
    }

    /// The shares of the bound that come from rounding, the matrix's included, and from merging.
    pub fn arithmetic_error(&self) -> ErrorBound {
        self.arithmetic
    }

    /// The share of the bound that comes from stopping the iteration.
    pub fn stopping_error(&self) -> Magnitude {
        self.stopping
    }

    /// The mantissa bits that the answer was computed with.
    pub fn precision(&self) -> u32 {
        self.range[0].prec()
    }

    /// How many steps of the chain were followed. It is 0 if the graph or elimination gave the answer.
    pub fn steps(&self) -> f64 {
        self.steps
    }
}
