//! How a property is to be checked.

use spinney_core::Magnitude;
use spinney_core::accuracy::Request;

use crate::prism::Definition;

/// The accuracy of a check. Threads, memory and time are those that the model was built with.
///
/// By default the error bound is at most 1e-9, or that fraction of an answer above 1. It is also at most a millionth
/// of the answer, unless that is a difference of nearly equal values or comes from a long run of a CTMC.
///
/// ```
/// use spinney::Magnitude;
/// use spinney::markov::{Options, Property};
///
/// # use spinney::{markov::{Model, ModelOptions}, source::Source};
/// # let text = "dtmc module coin heads : bool; [] !heads -> 0.5 : (heads'=true) + 0.5 : true; endmodule";
/// # let model = Model::from_source(&Source::from_text("coin.pm", text), &ModelOptions::new())?;
/// // `model` tosses a fair coin until it shows heads.
/// let options = Options::new().with_max_error(Magnitude::new(1e-40));
/// let answer = model.check(&Property::parse("P=? [ F<=3 heads ]")?, &options)?;
/// assert!(answer.error_bound() <= Magnitude::new(1e-40));
/// assert!(answer.precision() > 53);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) accuracy: Request,
    pub(crate) constants: Vec<Definition>,
}

impl Options {
    /// The default accuracy, no merging, and 53 bits or as many more as that accuracy takes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the mantissa bits of the answer, and the least that the solver works with.
    #[must_use]
    pub fn with_precision(mut self, bits: u32) -> Self {
        self.accuracy.precision = Some(bits);
        self
    }

    /// Sets the paper's absolute merging threshold for the vectors of values. Merging needs diagrams, so a δ above 0
    /// chooses the symbolic engine for a DTMC, and has no effect on other models.
    #[must_use]
    pub fn with_delta(mut self, delta: Magnitude) -> Self {
        self.accuracy.delta = Some(delta);
        self
    }

    /// Sets the largest error bound to accept, printing included. For an answer above 1 it is a fraction of
    /// the answer. The precision is chosen to meet it,
    /// unless that is set too: then the check may fail with [`Error::Accuracy`](spinney_core::Error).
    ///
    /// If the precision or δ is set and this is not, any bound is accepted.
    #[must_use]
    pub fn with_max_error(mut self, max_error: Magnitude) -> Self {
        self.accuracy.max_error = Some(max_error);
        self
    }

    /// Defines a constant that only the property uses, such as a time bound. It takes the place of a value that was
    /// given with the model, so one model can answer a property for many values.
    #[must_use]
    pub fn with_constant(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.constants.push(Definition::One { name: name.into(), value: value.into() });
        self
    }

    /// Defines such constants from a list like `T=10,k=3`.
    #[must_use]
    pub fn with_constants(mut self, list: impl Into<String>) -> Self {
        self.constants.push(Definition::List(list.into()));
        self
    }
}
