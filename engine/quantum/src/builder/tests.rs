use num_complex::Complex64;

use super::*;
use crate::Options;

fn amplitudes(circuit: &Circuit) -> Vec<Complex64> {
    let state = circuit.simulate(&Options::new()).unwrap();
    state.amplitudes().map(|entry| entry.unwrap().1.to_complex64()).collect()
}

fn assert_close(found: &[Complex64], expected: &[Complex64]) {
    assert_eq!(found.len(), expected.len());
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).norm() < 1e-14),
        "{found:?} against {expected:?}"
    );
}

#[test]
fn gates_and_controls_mean_what_they_do_in_a_file() -> Result<()> {
    let mut builder = CircuitBuilder::new("test", 3, 0)?;
    (0..3).try_for_each(|qubit| builder.gate("u", &[1.0 + f64::from(qubit), 0.5, 0.25], &[qubit], &[]))?;
    builder.gate("swap", &[], &[0, 1], &[(2, false)])?;
    builder.gate("rzz", &[0.75], &[2, 0], &[(1, true)])?;
    builder.gate("gphase", &[0.5], &[], &[(0, true), (1, false)])?;
    builder.gate("gphase", &[2.0], &[], &[])?;
    let text = r#"OPENQASM 3; include "stdgates.inc"; qubit[3] q;
        U(1, 0.5, 0.25) q[0]; U(2, 0.5, 0.25) q[1]; U(3, 0.5, 0.25) q[2];
        negctrl @ swap q[2], q[0], q[1];
        cx q[2], q[0]; crz(0.75) q[1], q[0]; cx q[2], q[0];
        ctrl @ negctrl @ gphase(0.5) q[0], q[1]; gphase(2);"#;
    assert_close(&amplitudes(&builder.finish()), &amplitudes(&Circuit::from_qasm(text)?));
    Ok(())
}

#[test]
fn a_unitary_and_an_initial_state_give_their_product() -> Result<()> {
    let fourier: Vec<_> = (0..64)
        .map(|place| {
            Complex64::cis(f64::from(place / 8 * (place % 8 + 1)) * std::f64::consts::FRAC_PI_4) / 8f64.sqrt()
        })
        .collect();
    let mut start = [Complex64::ZERO; 8];
    (start[1], start[6], start[7]) = (Complex64::new(0.0, -0.6), (-0.48).into(), 0.64.into());
    let mut builder = CircuitBuilder::new("test", 3, 0)?;
    builder.initialize(&start, &[0, 1, 2])?;
    builder.unitary(&fourier, &[0, 1, 2], &[])?;
    let product: Vec<Complex64> =
        fourier.chunks(8).map(|row| row.iter().zip(start).map(|(a, b)| a * b).sum()).collect();
    assert_close(&amplitudes(&builder.finish()), &product);
    Ok(())
}

#[test]
fn a_branch_follows_the_measured_bit() -> Result<()> {
    let mut builder = CircuitBuilder::new("test", 2, 2)?;
    builder.gate("h", &[], &[0], &[])?;
    builder.measure(0, 0)?;
    builder.branch(0..1, &1.into(), |_| Ok(()), |builder| builder.gate("x", &[], &[1], &[]))?;
    builder.measure(1, 1)?;
    let samples = builder.finish().sample(100, 1, &Options::new())?;
    assert_eq!(Vec::from_iter(samples.counts.keys()), ["01", "10"]);
    Ok(())
}

#[test]
fn wrong_arguments_are_refused_and_add_nothing() -> Result<()> {
    let mut builder = CircuitBuilder::new("test", 2, 1)?;
    let results = [
        builder.gate("frobnicate", &[], &[0], &[]),
        builder.gate("rx", &[], &[0], &[]),
        builder.gate("rx", &[f64::NAN], &[0], &[]),
        builder.gate("x", &[], &[2], &[]),
        builder.gate("x", &[], &[0], &[(0, true)]),
        builder.measure(0, 1),
        builder.again(),
        builder.unitary(&[Complex64::ONE; 4], &[0], &[]),
        builder.unitary(&[Complex64::ONE], &[], &[]),
        builder.initialize(&[Complex64::ONE; 2], &[0]),
        builder.initialize(&[f64::NAN.into(); 2], &[0]),
    ];
    assert!(results.iter().all(|result| matches!(result, Err(Error::InvalidArgument(_)))), "{results:?}");
    assert!(builder.finish().instructions().is_empty());
    assert!(CircuitBuilder::new("test", 0, 0).is_err());
    Ok(())
}
