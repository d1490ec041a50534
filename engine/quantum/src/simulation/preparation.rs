//! Which rewrites a circuit goes through before it runs.

use spinney_core::{Magnitude, Result};

use super::matrices::Matrices;
use super::script::{Block, Script, Step};
use super::simplify::Simplifier;
use super::swaps;
use crate::numbers::Wide;
use crate::{Circuit, Options, Strategy};

/// Simplifying can make two matrices for each gate. It is left out if those would take more than this share of the cap.
const MEMORY_SHARE: usize = 4;

pub(super) fn script<W: Wide>(
    circuit: &Circuit,
    options: &Options,
    delta: Magnitude,
    matrices: &mut Matrices<W>,
) -> Result<Script> {
    let (qubits, resources) = (circuit.qubits(), &options.resources);
    let mut script = Script::new(circuit, matrices.not, options.strategy == Strategy::Auto);
    if options.strategy == Strategy::Textbook {
        return Ok(script);
    }
    let gate_count: usize = script.gates().map(<[_]>::len).sum();
    let has_room = resources.has_room(MEMORY_SHARE * 2 * gate_count * matrices.bytes_each);
    for step in &mut script.steps {
        let Step::Gates(Block { gates, error }) = step else { continue };
        // Rewriting and reordering take a matrix that is all but diagonal to be so.
        gates.iter().for_each(|gate| error.rounding += matrices[gate.matrix].shape_error);
        // A given δ is for the paper's experiments, which are about the gates as they stand.
        if options.accuracy.delta.is_some() || !has_room {
            continue;
        }
        if !circuit.is_dynamic() {
            let names = swaps::remove(gates, matrices, qubits);
            script.wires.iter_mut().for_each(|wire| *wire = names[*wire as usize]);
            // The rules that need |0⟩ come second, since they would break up the patterns of the others.
            for starts_at_zero in [false, options.initial.is_none()] {
                *error += Simplifier::new(matrices, qubits, delta, starts_at_zero).run(gates, resources)?;
            }
        } else if Block::is_long(gates, qubits) {
            *error += Simplifier::new(matrices, qubits, delta, false).run(gates, resources)?;
        }
    }
    Ok(script)
}
