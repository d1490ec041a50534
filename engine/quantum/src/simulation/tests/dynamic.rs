//! Circuits that measure midway, held against their exact distributions.

use std::collections::BTreeMap;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use spinney_core::{Magnitude, Value};

use super::{all_options, random_gates, read};
use crate::{Circuit, Gate, Instruction, Options, Representation, oracle};

/// The exact chance of each outcome, from a dense vector that is split at every measurement.
fn dense_outcomes(circuit: &Circuit) -> BTreeMap<u64, f64> {
    type Branches = Vec<(u64, Vec<Complex64>)>;
    fn run(instructions: &[Instruction], matrices: &[[Complex64; 4]], branches: Branches) -> Branches {
        let is_set = |index: usize, qubit: u32| index >> qubit & 1 == 1;
        let step = |(bits, state): (u64, Vec<Complex64>), instruction: &Instruction| -> Branches {
            let mapped = |entry: &dyn Fn(usize) -> Complex64| (0..state.len()).map(entry).collect();
            let kept = |is_kept: bool, index: usize| if is_kept { state[index] } else { Complex64::ZERO };
            match *instruction {
                Instruction::Gate(Gate { matrix, target, ref controls }) => {
                    let entry = |index: usize| {
                        let row = &matrices[matrix.0 as usize][2 * usize::from(is_set(index, target))..];
                        let mixed =
                            row[0] * state[index & !(1 << target)] + row[1] * state[index | 1 << target];
                        if controls.iter().all(|&(qubit, value)| is_set(index, qubit) == value) {
                            mixed
                        } else {
                            state[index]
                        }
                    };
                    vec![(bits, mapped(&entry))]
                }
                Instruction::Swap(a, b) => {
                    let flip = |index| if is_set(index, a) == is_set(index, b) { 0 } else { 1 << a | 1 << b };
                    vec![(bits, mapped(&|index| state[index ^ flip(index)]))]
                }
                Instruction::Measure { qubit, bit } => Vec::from([false, true].map(|value| {
                    (
                        bits & !(1 << bit) | u64::from(value) << bit,
                        mapped(&|index| kept(is_set(index, qubit) == value, index)),
                    )
                })),
                Instruction::Reset(qubit) => Vec::from([0, 1].map(|value| {
                    (bits, mapped(&|index| kept(!is_set(index, qubit), index | value << qubit)))
                })),
                Instruction::If { bits: ref range, ref value, ref then, ref otherwise } => {
                    let holds = **value == (bits >> range.start) & ((1 << range.len()) - 1);
                    run(if holds { then } else { otherwise }, matrices, vec![(bits, state)])
                }
                _ => unreachable!("the circuits have no variables or loops"),
            }
        };
        instructions.iter().fold(branches, |branches, instruction| {
            branches.into_iter().flat_map(|branch| step(branch, instruction)).collect()
        })
    }
    let matrices: Vec<_> = oracle::matrices(circuit, 53)
        .iter()
        .map(|matrix| matrix.entries.each_ref().map(|entry| Complex64::from_complex(entry, 53)))
        .collect();
    let start = (0..1 << circuit.qubits()).map(|index| f64::from(index == 0).into()).collect();
    let mut outcomes = BTreeMap::new();
    for (bits, state) in run(circuit.instructions(), &matrices, vec![(0, start)]) {
        *outcomes.entry(bits).or_default() += state.iter().map(Complex64::norm_sqr).sum::<f64>();
    }
    outcomes
}

#[test]
fn dynamic_circuits_are_sampled_from_their_exact_distribution() {
    const SHOTS: u64 = 1 << 44;
    let mut random = ChaCha8Rng::seed_from_u64(5);
    for seed in 0..90 {
        let mut text = String::from("creg c[2]; creg d[2]; ry(1) q; reset q[0]; measure q[1] -> d[0];");
        for _ in 0..7 {
            text += &random_gates(&mut random, 4, 3);
            let (qubit, bit) =
                (random.random_range(0..4), ["c[0]", "c[1]", "d[0]", "d[1]"][random.random_range(0..4)]);
            let condition = if random.random_bool(0.4) {
                format!("if (c == {}) ", random.random_range(0..3))
            } else {
                String::new()
            };
            text += &match random.random_range(0..5) {
                0 => format!("{condition}reset q[{qubit}];"),
                1 => format!("{condition}swap q[{qubit}], q[{}];", (qubit + 1) % 4),
                2 => condition + &random_gates(&mut random, 4, 1),
                _ => format!("{condition}measure q[{qubit}] -> {bit};"),
            };
        }
        let circuit = read(4, &text);
        let exact = dense_outcomes(&circuit);
        for options in all_options() {
            let options = [
                options.clone(),
                options.clone().with_delta(Magnitude::new(1e-14)),
                options.with_precision(80),
            ];
            let samples = circuit.sample(SHOTS, seed, &options[seed as usize % 3]).unwrap();
            assert_eq!(samples.counts.values().sum::<u64>(), SHOTS);
            assert!(samples.error.total() < Magnitude::new(1e-11), "{:?} {options:?}\n{text}", samples.error);
            for bits in 0..16 {
                let share = samples
                    .counts
                    .get(&format!("{bits:04b}"))
                    .map_or(0.0, |&count| count as f64 / SHOTS as f64);
                let chance = exact.get(&bits).copied().unwrap_or(0.0);
                assert!(
                    (share - chance).abs() <= 6.0 * (chance / SHOTS as f64).sqrt() + 1e-11,
                    "{options:?} {bits}: {share} {chance}\n{text}"
                );
            }
        }
    }
}

#[test]
fn a_thousand_measurements_do_not_inflate_the_bound() {
    let body = "ry(1) q[0]; cx q[0], q[1]; measure q[0] -> c[0]; reset q[0];".repeat(1000);
    for options in all_options() {
        let samples = read(2, &format!("creg c[1]; {body}")).sample(3, 0, &options).unwrap();
        assert!(
            samples.precision == 53 && samples.branches <= 3 && samples.error.total() < Magnitude::new(1e-11)
        );
    }
}

#[test]
fn a_wide_circuit_that_measures_midway_finds_a_form() {
    // The rotations rule out an MTBDD, and the width an array.
    let rotations: String = (1..90).map(|qubit| format!("ry({qubit}/90) q[{qubit}];")).collect();
    let text = format!("creg c[1]; {rotations} cx q[45], q[0]; measure q[0] -> c[0]; reset q[0];");
    let samples = read(90, &text).sample(1 << 30, 0, &Options::new()).unwrap();
    assert_eq!(samples.representation, Representation::Weighted);
    assert!((samples.counts["1"] as f64 / f64::from(1 << 30) - 0.25f64.sin().powi(2)).abs() < 1e-4);
}
