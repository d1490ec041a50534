//! The probabilities of chosen qubits. Those on different factors are independent.

use std::collections::BTreeMap;

use rug::{Float, Integer};
use spinney_core::{Error, Magnitude, Result};

use super::factor::Factor;
use super::readout::{Readout, locate, product_error, trace_norm};
use crate::numbers::Leaf;

/// The result of [`State::marginal`](crate::State::marginal).
#[derive(Clone, Debug, PartialEq)]
pub struct Marginal {
    probabilities: BTreeMap<String, Float>,
    error_bound: Magnitude,
}

impl Marginal {
    /// The probability of each outcome, with the precision of the state or 53 bits, whichever is more. The first
    /// qubit that was listed is rightmost in a key. Outcomes whose computed probability is 0 are left out.
    pub fn probabilities(&self) -> &BTreeMap<String, Float> {
        &self.probabilities
    }

    /// A bound on the sum of the errors of all probabilities, those left out included. It holds for them as
    /// computed and as [`to_decimal`](spinney_core::accuracy::to_decimal) prints them.
    pub fn error_bound(&self) -> Magnitude {
        self.error_bound
    }
}

/// The product of the factors is within `error` of the exact state.
pub(super) fn evaluate<V: Leaf>(
    factors: &[Factor<V>],
    qubits: &[u32],
    error: Magnitude,
    readout: Readout,
) -> Result<Marginal> {
    let places = locate(factors);
    let place = |(&qubit, bit): (&u32, u32)| {
        let missing =
            || format!("a marginal names qubit {qubit}, but the qubits are numbered below {}", places.len());
        Ok((*places.get(qubit as usize).ok_or_else(|| Error::InvalidArgument(missing()))?, bit))
    };
    let mut located = qubits.iter().zip(0..).map(place).collect::<Result<Vec<_>>>()?;
    located.sort_unstable();
    if let Some(pair) = located.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(Error::InvalidArgument(format!(
            "a marginal names qubit {} twice",
            qubits[pair[0].1 as usize]
        )));
    }

    let (resources, bytes) = (readout.resources, readout.outcome_bytes(qubits.len()));
    let (mut distributions, mut rounding, memory) = (Vec::new(), readout.guarded_error(), resources.lease());
    for part in located.chunk_by(|a, b| a.0.0 == b.0.0) {
        let variables = Vec::from_iter(part.iter().map(|&((_, variable), bit)| (variable, bit)));
        let (distribution, error) = readout.distribution(&factors[part[0].0.0], &variables)?;
        memory.grow(distribution.len() * readout.outcome_bytes(qubits.len() / 8))?;
        distributions.push(distribution);
        rounding = product_error(rounding, error);
    }
    let count =
        distributions.iter().fold(Magnitude::ONE, |count, own| count * Magnitude::new(own.len() as f64));
    let _memory = resources
        .reserve((count.to_f64() * 2.0 * bytes as f64) as usize)
        .map_err(|error| error.with_need(|| format!("the marginal has {count} outcomes")))?;

    // With the shortest first, no partial product is longer than the result.
    distributions.sort_by_key(Vec::len);
    let mut joint = vec![(Integer::new(), Float::with_val(readout.guarded_bits(), 1))];
    for distribution in &distributions {
        let pairs = joint.iter().flat_map(|earlier| distribution.iter().map(move |own| (earlier, own)));
        let products = pairs.map(|((outcome, earlier), (bits, own))| {
            resources.check().map(|()| (Integer::from(outcome | bits), earlier.clone() * own))
        });
        joint = products.collect::<Result<_>>()?;
    }
    let entry = |(outcome, probability): (Integer, Float)| {
        let key = (0..qubits.len() as u32).rev().map(|bit| if outcome.get_bit(bit) { '1' } else { '0' });
        resources.check().map(|()| (key.collect(), Float::with_val(readout.result_bits, probability)))
    };
    Ok(Marginal {
        probabilities: joint
            .into_iter()
            .filter(|(_, own)| !own.is_zero())
            .map(entry)
            .collect::<Result<_>>()?,
        error_bound: trace_norm(error) + product_error(rounding, readout.result_error()),
    })
}
