//! The gates of each family, on a register `q`. Angles are written as expressions, and so stay exact.

use std::io::{Result, Write};

use rand::Rng;
use rand::seq::SliceRandom;
use spinney::rug::Integer;

use crate::output::Out;

/// The reader limits arithmetic on long fractions, so powers of two from here on are written with `exp`.
const LONG_POWER: u32 = 200;

/// A number of this many bits. It is odd, so that it is never zero and a phase needs all its bits.
fn odd_number(bits: u32, random: &mut impl Rng) -> Integer {
    let mut number = Integer::from(1);
    for bit in 1..bits {
        number.set_bit(bit, random.random());
    }
    number
}

fn bit_string(number: &Integer, bits: u32) -> String {
    (0..bits).rev().map(|bit| if number.get_bit(bit) { '1' } else { '0' }).collect()
}

/// The Deutsch-Jozsa circuit, which ends in the state |−⟩|hidden⟩.
pub fn deutsch_jozsa(out: &mut Out, qubits: u32, random: &mut impl Rng) -> Result<()> {
    let last = qubits - 1;
    let hidden = odd_number(last, random);
    writeln!(out, "// outcome: {}\nx q[{last}];\nh q;", bit_string(&hidden, last))?;
    for qubit in 0..last {
        if hidden.get_bit(qubit) {
            writeln!(out, "cx q[{qubit}], q[{last}];")?;
        }
    }
    (0..last).try_for_each(|qubit| writeln!(out, "h q[{qubit}];"))
}

/// The controlled phase of `sign`π/2^k, where the qubits are k apart.
fn rotation(out: &mut Out, sign: &str, control: u32, target: u32) -> Result<()> {
    match target - control {
        k @ LONG_POWER.. => writeln!(out, "cp({sign}pi*exp({k}*ln(0.5))) q[{control}], q[{target}];"),
        k => writeln!(out, "cp({sign}pi/2^{k}) q[{control}], q[{target}];"),
    }
}

/// With t counting qubits, the phase is outcome / 2^t of a turn, or else (outcome + 1/3) / 2^t.
pub fn phase_estimation(out: &mut Out, qubits: u32, is_exact: bool, random: &mut impl Rng) -> Result<()> {
    let last = qubits - 1;
    let outcome = odd_number(last, random);
    writeln!(out, "// outcome: {}\nx q[{last}];", bit_string(&outcome, last))?;
    // The highest power goes to the lowest qubit, so the inverse transform needs no swaps.
    for qubit in 0..last {
        let low_bits = outcome.clone().keep_bits(qubit + 1);
        let numerator = if is_exact { low_bits.to_string() } else { format!("({low_bits}+1/3)") };
        writeln!(out, "h q[{qubit}];\ncp({numerator}/2^{qubit}*pi) q[{last}], q[{qubit}];")?;
    }
    for target in 0..last {
        for control in 0..target {
            rotation(out, "-", control, target)?;
        }
        writeln!(out, "h q[{target}];")?;
    }
    Ok(())
}

/// Each qubit keeps its share of the excitation, and passes the rest down.
pub fn w_state(out: &mut Out, qubits: u32) -> Result<()> {
    writeln!(out, "x q[{}];", qubits - 1)?;
    for qubit in (1..qubits).rev() {
        let (next, angle) = (qubit - 1, format!("acos(sqrt(1/{}))", qubit + 1));
        // Unlike a `cry`, the two rotations must cancel where the control is 0, which tests the rounding.
        writeln!(out, "ry(-{angle}) q[{next}];\ncz q[{qubit}], q[{next}];\nry({angle}) q[{next}];")?;
        writeln!(out, "cx q[{next}], q[{qubit}];")?;
    }
    Ok(())
}

pub fn ghz(out: &mut Out, qubits: u32) -> Result<()> {
    writeln!(out, "h q[0];")?;
    (1..qubits).try_for_each(|qubit| writeln!(out, "cx q[{}], q[{qubit}];", qubit - 1))
}

/// Takes |x⟩ to the sum of e^(2πi·xy/2^n)|y⟩, normalised.
pub fn fourier(out: &mut Out, qubits: u32) -> Result<()> {
    for target in (0..qubits).rev() {
        writeln!(out, "h q[{target}];")?;
        for control in (0..target).rev() {
            rotation(out, "", control, target)?;
        }
    }
    (0..qubits / 2).try_for_each(|qubit| writeln!(out, "swap q[{qubit}], q[{}];", qubits - 1 - qubit))
}

fn shuffled(qubits: u32, random: &mut impl Rng) -> Vec<u32> {
    let mut order: Vec<_> = (0..qubits).collect();
    order.shuffle(random);
    order
}

pub fn graph_state(out: &mut Out, qubits: u32, random: &mut impl Rng) -> Result<()> {
    let ring = shuffled(qubits, random);
    writeln!(out, "h q;")?;
    ring.iter().zip(ring.iter().cycle().skip(1)).try_for_each(|(a, b)| writeln!(out, "cz q[{a}], q[{b}];"))
}

pub fn random_layers(out: &mut Out, qubits: u32, random: &mut impl Rng) -> Result<()> {
    for _ in 0..qubits {
        for qubit in 0..qubits {
            let [theta, phi, lambda] = [(); 3].map(|()| f64::from(random.random_range(0..6283u32)) / 1000.0);
            writeln!(out, "u3({theta}, {phi}, {lambda}) q[{qubit}];")?;
        }
        for pair in shuffled(qubits, random).chunks_exact(2) {
            writeln!(out, "cz q[{}], q[{}];", pair[0], pair[1])?;
        }
    }
    Ok(())
}
