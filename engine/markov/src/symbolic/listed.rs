//! The diagrams of a DTMC that was read from a list of transitions. A state is encoded by the bits of its number.

use rug::Rational;
use spinney_core::{Magnitude, Manager, Result};

use super::Chain;
use crate::sparse::{Graph, members};

/// Entries are added to the matrix in batches of this many, because a rational takes much more memory than an index.
const BATCH: usize = 1 << 16;

impl Chain {
    pub fn listed(graph: &Graph, variables: u32, manager: &Manager<Rational>) -> Result<Self> {
        let (pattern, weights, number) =
            (&graph.pattern, &graph.weights, |state: usize| graph.states.get(state)[0]);
        let (mut matrix, mut batch) = (manager.zero(), Vec::new());
        for state in 0..pattern.states() {
            for entry in pattern.state_entries(state) {
                let weight =
                    weights.table[weights.indices[entry] as usize].ends().map(|[low, _]| low.clone());
                batch.push((
                    number(state),
                    number(pattern.columns[entry] as usize),
                    weight.unwrap_or_default(),
                ));
            }
            if batch.len() >= BATCH || state + 1 == pattern.states() {
                matrix = matrix
                    .plus(&manager.sparse_matrix(variables, &std::mem::take(&mut batch))?.diagram)?
                    .diagram;
            }
        }
        let set = |set: &[bool]| -> Result<_> {
            let entries: Vec<_> = members(set).map(|state| (number(state), Rational::from(1))).collect();
            Ok(manager.sparse_vector(variables, &entries)?.diagram)
        };
        let labels = graph
            .labels
            .iter()
            .map(|(name, states)| Ok((name.clone(), set(states)?)))
            .collect::<Result<_>>()?;
        let (reachable, uncertainty) = (set(&graph.all)?, Magnitude::ZERO);
        Ok(Self {
            variables,
            matrix,
            reachable,
            labels,
            uncertainty,
            system: None,
            encodings: Vec::new(),
            counts: Vec::new(),
        })
    }
}
