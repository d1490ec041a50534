//! The distance between two states, without visiting each amplitude.
//!
//! Two MTBDDs are copied into one manager, which measures their distance. Any other two states are brought
//! into a common order of the qubits and walked together.

mod order;
mod side;
mod walk;

use rug::Complex;
pub(super) use side::Operand;
use side::Side;
use spinney_core::{Error, MAX_PRECISION, Magnitude, Manager, Norm, Resources, Result, Settings};

use super::factor::inverse;

/// The Euclidean distance comes from squares that cancel, so they are computed with twice the precision of the
/// states and this many bits more.
const EXTRA_BITS: u32 = 96;

/// How far apart two states are: the result of [`State::difference`](crate::State::difference).
///
/// Both figures are rounded upwards, and are zero only for equal states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The largest modulus of the difference of two amplitudes.
    ///
    /// A weighted diagram or a product can have exponentially many distinct amplitudes. Above 16 qubits the
    /// search among them may be cut short, and this is then only an upper bound.
    pub largest: Magnitude,
    /// The Euclidean distance, which is what a state's error bound limits.
    pub euclidean: Magnitude,
}

/// The two states have as many qubits, and neither has more than `precision` bits.
pub(super) fn measure(
    states: [Vec<&dyn Operand>; 2],
    precision: u32,
    resources: &Resources,
) -> Result<Difference> {
    let sizes =
        states.each_ref().map(|factors| factors.iter().map(|factor| factor.size()).sum::<Result<usize>>());
    let [first, second] = sizes;
    let mut sized: Vec<_> = [first?, second?].into_iter().zip(&states).collect();
    // An array can follow any order, so the state with the larger diagrams leads.
    sized.sort_by_key(
        |&(size, factors)| if factors.iter().any(|factor| factor.is_array()) { 0 } else { size },
    );
    let states = [&sized[1].1[..], &sized[0].1[..]];
    let settings = Settings::new().with_resources(resources.clone());
    if let [[leader], [other]] = states
        && leader.is_mtbdd()
        && other.is_mtbdd()
    {
        return between_mtbdds(*leader, *other, &Manager::new(settings.with_precision(precision))?);
    }

    let bits = 2 * precision + EXTRA_BITS;
    let qubits: usize = states[0].iter().map(|factor| factor.qubits().len()).sum();
    // What reordering rounds is bounded for the whole vector, and must stay far below a typical amplitude.
    let reordering_bits = (bits + qubits as u32 / 2).min(MAX_PRECISION);
    let delta = Magnitude::power_of_two(16 - i64::from(reordering_bits));
    let manager = Manager::new(settings.with_precision(reordering_bits).with_delta(delta))?;
    // Either state may be exponentially large in the order of the other, so both orders get a growing budget.
    let mut steps = 16 * (sized[0].0 + sized[1].0 + qubits + 256) as u64;
    loop {
        manager.set_step_limit(Some(steps));
        for leader in 0..2 {
            let order = order::common([leader, 1 - leader].map(|side| states[side]), qubits);
            let side = |factors| Side::new(factors, &order, &manager);
            let outcome = side(states[0])
                .and_then(|first| walk::measure([&first, &side(states[1])?], bits, steps, resources));
            if !matches!(outcome, Err(Error::StepLimit)) {
                return outcome.map(|[largest, euclidean]| Difference { largest, euclidean });
            }
        }
        steps = steps.saturating_mul(4);
    }
}

/// Everything here is exact, because `manager` has room for the leaves of both and merges none.
fn between_mtbdds(
    leader: &dyn Operand,
    other: &dyn Operand,
    manager: &Manager<Complex>,
) -> Result<Difference> {
    let places = inverse(leader.qubits()).unwrap_or_default();
    let names: Vec<_> =
        (0..).zip(other.qubits()).map(|(own, &qubit)| (own, places[qubit as usize])).collect();
    let ((a, a_exponent), (b, b_exponent)) = (leader.mtbdd_in(manager)?, other.mtbdd_in(manager)?);
    let shift = Complex::with_val(manager.precision(), 1) << (b_exponent - a_exponent) as isize;
    let b = b.times(&manager.constant(shift)?.diagram)?.diagram.rename(&names)?;
    let distance =
        |norm| a.distance(&b, norm, places.len() as u32).map(|found| found.times_power_of_two(a_exponent));
    Ok(Difference { largest: distance(Norm::Max)?, euclidean: distance(Norm::Euclidean)? })
}
