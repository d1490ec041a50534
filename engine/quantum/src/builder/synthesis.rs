//! Turns a given matrix or vector into controlled rotations.
//!
//! Doubles are seldom exactly unitary, so no circuit equals them. The rotations are found in double arithmetic, and
//! from then on they are the exact circuit, to which every bound refers.

use num_complex::Complex64;
use spinney_core::{Result, with_default_floats};

use super::{CircuitBuilder, require};
use crate::gate::Matrix;

/// How far a matrix may be from unitary, or a vector from length 1. Qiskit accepts about as much.
const TOLERANCE: f64 = 1e-5;

/// The special unitary with the first column `[a, b]`, scaled to length 1. It acts on the basis states `index` and
/// `index` with `bit` set.
struct Rotation {
    a: Complex64,
    b: Complex64,
    index: usize,
    bit: usize,
}

impl CircuitBuilder {
    /// Adds a unitary of 4^k entries, row by row. The first of its k `qubits` is the lowest bit of an index.
    ///
    /// It becomes up to 4^k/2 controlled rotations, whose product differs from the matrix by rounding and by as much as
    /// that is not unitary. Bounds refer to those rotations.
    pub fn unitary(&mut self, matrix: &[Complex64], qubits: &[u32], controls: &[(u32, bool)]) -> Result<()> {
        self.check_qubits(qubits, controls)?;
        check_length(matrix, 2 * qubits.len())?;
        with_default_floats(|| {
            let (phases, rotations) = factorise(matrix.to_vec(), 1 << qubits.len())?;
            for (index, phase) in phases.into_iter().enumerate().filter(|&(_, phase)| phase != 0.0) {
                self.gate(
                    "gphase",
                    &[phase],
                    &[],
                    &[controls, &selecting(qubits, index, |_| true)].concat(),
                )?;
            }
            rotations.iter().rev().try_for_each(|rotation| {
                let others = selecting(qubits, rotation.index, |bit| bit != rotation.bit);
                self.rotate(rotation, qubits, &[controls, &others].concat())
            })
        })
    }

    /// Resets k `qubits`, and puts them in the state with these 2^k amplitudes. The first qubit is the lowest bit of an
    /// index. Bounds refer to the up to 2^k rotations that do so, as for [`unitary`](Self::unitary).
    pub fn initialize(&mut self, amplitudes: &[Complex64], qubits: &[u32]) -> Result<()> {
        self.check_qubits(qubits, &[])?;
        check_length(amplitudes, qubits.len())?;
        with_default_floats(|| {
            // Each round merges the pairs that differ in one bit into their length, from the lowest bit up.
            let (mut level, mut rotations) = (amplitudes.to_vec(), Vec::new());
            for bit in 0..qubits.len() {
                let pairs = level.as_chunks().0.iter();
                rotations.extend(pairs.clone().enumerate().map(|(high, &[a, b])| Rotation {
                    a,
                    b,
                    index: high << (bit + 1),
                    bit,
                }));
                level = pairs.map(|[a, b]| a.norm().hypot(b.norm()).into()).collect();
            }
            let length = level[0].re;
            require((length - 1.0).abs() <= TOLERANCE, || {
                format!("the amplitudes have length {length}, not 1")
            })?;
            qubits.iter().try_for_each(|&qubit| self.reset(qubit))?;
            rotations.iter().rev().try_for_each(|rotation| {
                self.rotate(rotation, qubits, &selecting(qubits, rotation.index, |bit| bit > rotation.bit))
            })
        })
    }

    fn rotate(
        &mut self,
        &Rotation { a, b, bit, .. }: &Rotation,
        qubits: &[u32],
        controls: &[(u32, bool)],
    ) -> Result<()> {
        let argument = |value: Complex64| if value == Complex64::ZERO { 0.0 } else { value.arg() };
        let (turn, first, second) = (2.0 * b.norm().atan2(a.norm()), argument(a), argument(b));
        if turn == 0.0 && first == 0.0 {
            return Ok(());
        }
        // An exact π keeps an entry that is 0 at exactly that.
        let theta = if a == Complex64::ZERO {
            self.angles.pi_times(1, 1).map_err(super::invalid)
        } else {
            self.angle(turn)
        }?;
        let (phi, lambda) = (self.angle(second - first)?, self.angle(-second - first)?);
        let gamma = Some(self.angle(first)?);
        self.gate_count += 1;
        self.push(Matrix::U { theta, phi, lambda, gamma }, qubits[bit], controls);
        Ok(())
    }
}

fn check_length(entries: &[Complex64], bits: usize) -> Result<()> {
    require(bits > 0 && entries.len().is_power_of_two() && entries.len().ilog2() as usize == bits, || {
        format!("there must be at least one qubit, and 2^{bits} entries instead of {}", entries.len())
    })
}

/// The controls that the `chosen` bits of `index` stand for.
fn selecting(qubits: &[u32], index: usize, chosen: impl Fn(usize) -> bool) -> Vec<(u32, bool)> {
    (0..qubits.len()).filter(|&bit| chosen(bit)).map(|bit| (qubits[bit], index >> bit & 1 == 1)).collect()
}

/// Givens' QR decomposition: the matrix is the product of the rotations, in order, times the diagonal of phases. Rows
/// are taken in the order of the Gray code, so that each rotation acts on one qubit.
fn factorise(mut matrix: Vec<Complex64>, size: usize) -> Result<(Vec<f64>, Vec<Rotation>)> {
    let gray = |place: usize| place ^ (place >> 1);
    let mut rotations = Vec::new();
    for (done, column) in (0..size).map(gray).enumerate() {
        for place in (done + 1..size).rev() {
            let (kept, cleared) = (gray(place - 1), gray(place));
            let (a, b) = (matrix[kept * size + column], matrix[cleared * size + column]);
            if b == Complex64::ZERO {
                continue;
            }
            let length = a.norm().hypot(b.norm());
            let (a, b) = (a / length, b / length);
            for column in 0..size {
                let (x, y) = (matrix[kept * size + column], matrix[cleared * size + column]);
                matrix[kept * size + column] = a.conj() * x + b.conj() * y;
                matrix[cleared * size + column] = a * y - b * x;
            }
            let (a, b) = if kept < cleared { (a, b) } else { (a.conj(), -b.conj()) };
            rotations.push(Rotation { a, b, index: kept & cleared, bit: (kept ^ cleared).ilog2() as usize });
        }
    }
    let is_diagonal = |(place, entry): (usize, &Complex64)| {
        (entry.norm() - f64::from(u8::from(place / size == place % size))).abs() <= TOLERANCE
    };
    require(matrix.iter().enumerate().all(is_diagonal), || "the matrix is not unitary".into())?;
    Ok((matrix.iter().step_by(size + 1).map(|entry| entry.arg()).collect(), rotations))
}
