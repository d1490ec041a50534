//! The result of a check.

use rug::float::{Round, Special};
use rug::{Float, Rational};
use spinney_core::accuracy::{printing_error, to_decimal};
use spinney_core::{ErrorBound, Magnitude};

use crate::check::Report;
use crate::terms::Number;

/// A number of this many bits is preferred to the midpoint of an enclosure if it lies near, so that 1/4 is shown as 0.25.
const SHORT_BITS: u32 = 20;

/// The value of a property over the initial states, with a proven bound on its error.
///
/// A property that is true or false has the values 1 and 0, and an expected reward may be infinite. Both are exact.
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
    range: [Float; 2],
    is_boolean: bool,
    pub(crate) is_probability: bool,
    has_one_initial_state: bool,
    arithmetic: ErrorBound,
    stopping: Magnitude,
    steps: f64,
}

impl Answer {
    /// Rounds the enclosures of the least and the greatest value.
    pub(crate) fn new(
        range: &[Number; 2],
        precision: u32,
        report: Report,
        is_boolean: bool,
        has_one_initial_state: bool,
    ) -> Self {
        // Values that cannot be told apart are shown as one.
        let hull = match range.each_ref().map(Number::ends) {
            [Some([low, end]), Some([start, high])] if start <= end => {
                Some(Number::between(low.clone(), high.clone()))
            }
            _ => None,
        };
        let [(least, one), (greatest, other)] =
            range.each_ref().map(|end| rounded(hull.as_ref().unwrap_or(end), precision));
        let mut rest = one.max(other).to_float();
        let mut take = |share: Magnitude| {
            let share = share.min(Magnitude::of_float(&rest));
            rest = Float::with_val_round(53, &rest - share.to_float(), Round::Up).0;
            share
        };
        let [rounding, merging, stopping, other] =
            [report.rounding, report.merging, report.stopping, Magnitude::INFINITY].map(&mut take);
        let arithmetic = ErrorBound::new(rounding + other, merging);
        Self {
            range: [least, greatest],
            is_boolean,
            is_probability: false,
            has_one_initial_state,
            arithmetic,
            stopping,
            steps: report.steps,
        }
    }

    /// The least value in any initial state, or that of a `range` filter.
    pub fn min(&self) -> &Float {
        &self.range[0]
    }

    /// The greatest value in any initial state, or that of a `range` filter.
    pub fn max(&self) -> &Float {
        &self.range[1]
    }

    /// The value, unless it differs among the initial states by more than the bound can tell.
    pub fn value(&self) -> Option<&Float> {
        (self.min() == self.max()).then(|| self.min())
    }

    /// The value, if there is only one initial state.
    pub fn probability(&self) -> Option<&Float> {
        self.value().filter(|_| self.has_one_initial_state)
    }

    /// Whether the property is true or false, and not a number.
    pub fn is_boolean(&self) -> bool {
        self.is_boolean
    }

    /// Whether the whole property is `P=? [ … ]` or `S=? [ … ]`, with or without `min` or `max`.
    pub fn is_probability(&self) -> bool {
        self.is_probability
    }

    /// Whether a property that is true or false holds in every initial state.
    pub fn holds(&self) -> Option<bool> {
        self.is_boolean.then(|| *self.min() == 1)
    }

    /// [`min`](Self::min) and [`max`](Self::max), with every digit that the precision holds, or as `inf`, `true` or
    /// `false`.
    pub fn to_decimal(&self) -> [String; 2] {
        self.range.each_ref().map(|value| match value {
            _ if self.is_boolean => (*value == 1).to_string(),
            _ if value.is_infinite() => value.to_f64().to_string(),
            _ => without_small_exponent(to_decimal(value)),
        })
    }

    /// A bound on the error of both the least and the greatest value, in binary or in decimal.
    pub fn error_bound(&self) -> Magnitude {
        self.arithmetic.total() + self.stopping
    }

    /// The shares of the bound that come from rounding, the matrix's included, and from merging.
    pub fn arithmetic_error(&self) -> ErrorBound {
        self.arithmetic
    }

    /// The share of the bound that comes from stopping an iteration or truncating a series.
    pub fn stopping_error(&self) -> Magnitude {
        self.stopping
    }

    /// The mantissa bits of the answer. The solver may have worked with more.
    pub fn precision(&self) -> u32 {
        self.range[0].prec()
    }

    /// How many steps of the chain were followed. It is 0 if the graph or a system of equations gave the answer.
    pub fn steps(&self) -> f64 {
        self.steps
    }
}

/// Writes `1.25e2` as `125`, since counts and rewards are hard to read otherwise.
fn without_small_exponent(text: String) -> String {
    let parts = text.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse().ok()?)));
    let Some((digits, exponent @ 1..=15_usize)) = parts else { return text };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    match fraction.split_at_checked(exponent) {
        Some((moved, rest)) if !rest.is_empty() => format!("{whole}{moved}.{rest}"),
        _ => format!("{whole}{fraction:0<exponent$}"),
    }
}

/// A float for an enclosure or an infinity, and how far it or its decimal form may be from the true value.
fn rounded(number: &Number, precision: u32) -> (Float, Magnitude) {
    let Some([low, high]) = number.ends() else {
        let is_negative = matches!(number, Number::NotFinite { sign: -1, .. });
        let infinity = if is_negative { Special::NegInfinity } else { Special::Infinity };
        return (Float::with_val(precision, infinity), Magnitude::ZERO);
    };
    let distance = |value: &Float| {
        let value = value.to_rational().unwrap_or_default();
        let farthest = Rational::from(high - &value).max(value - low);
        Magnitude::of_float(&Float::with_val_round(53, farthest, Round::Up).0)
    };
    let middle = Float::with_val(precision, Rational::from(low + high) / 2);
    let short = Float::with_val(precision, Float::with_val(SHORT_BITS, &middle));
    let value = if distance(&short) <= distance(&middle) * Magnitude::new(1.5) { short } else { middle };
    let is_printed_exactly =
        value.is_integer() && value.get_exp().is_none_or(|bits| bits < precision.min(32) as i32);
    let printing = if is_printed_exactly { Magnitude::ZERO } else { printing_error(precision) };
    let error = distance(&value) + Magnitude::of_float(&value) * printing;
    (value, error)
}
