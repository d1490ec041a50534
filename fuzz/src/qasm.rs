//! Decoding, the readers of OpenQASM and of observables, and the simulation of what they accept.

use std::io::Read;

use flate2::Compression;
use flate2::read::GzEncoder;
use spinney::Result;
use spinney::quantum::{Circuit, Observable, Options};
use spinney::source::Source;

use crate::{resources, seeds};

const SHOTS: u64 = 16;

pub fn run(bytes: &[u8]) -> Result<()> {
    let source = Source::from_bytes("fuzz.qasm", bytes)?;
    if let Ok(observable) = Observable::from_source(&source) {
        let pair =
            Source::from_text("pair.qasm", "qubit[2] q; U(1, 2, 3) q[0]; ctrl @ U(3, 2, 1) q[0], q[1];");
        let state = Circuit::from_source(&pair)?.simulate(&Options::new().with_resources(resources()))?;
        return state.expectation(&observable).map(drop);
    }
    if may_open_a_file(source.text()) {
        return Ok(());
    }
    let circuit = Circuit::from_source(&source)?;
    if circuit.qubits() > 8 || circuit.gate_count() > 200 {
        return Ok(());
    }
    let options = Options::new().with_resources(resources());
    assert_eq!(circuit.sample(SHOTS, 0, &options)?.counts.values().sum::<u64>(), SHOTS);
    let state = circuit.simulate(&options)?;
    let mut total = 0.0;
    for entry in state.amplitudes() {
        total += entry?.1.to_complex64().norm_sqr();
    }
    assert!((total.sqrt() - 1.0).abs() <= state.error().total().to_f64() + 1e-12, "{total}");
    Ok(())
}

/// Errs towards yes: the word counts even in a comment, unless a built-in library follows it.
fn may_open_a_file(text: &str) -> bool {
    let is_built_in = |rest: &str| {
        ["\"qelib1.inc\"", "\"stdgates.inc\"", "\"hqslib1.inc\""].iter().any(|name| rest.starts_with(name))
    };
    text.split("include").skip(1).any(|rest| !is_built_in(rest.trim_start_matches(' ')))
}

pub fn seeds() -> Vec<Vec<u8>> {
    let templates = [
        "OPENQASM 2.0;\ninclude \"qelib1.inc\";\n%",
        "OPENQASM 3.0;\ninclude \"stdgates.inc\";\n%",
        "include \"qelib1.inc\"; qreg q[3]; creg c[3];\n%",
        "OPENQASM 3; include \"stdgates.inc\"; qubit[3] q; bit[3] c;\n%",
        "include \"hqslib1.inc\"; qreg q[3]; creg c[3];\n%",
        "OPENQASM 3; qubit[4] q; bit[2] c; for int i in [0:1] { % }",
        "OPENQASM 3; qubit a; qubit b; qubit c; %",
        "qreg q[1]; U(%, 0, 0) q;",
    ];
    let mut all = seeds::filled(&templates, &seeds::test_strings("engine/quantum/src"));
    all.extend(seeds::files("qasm").iter().map(|source| source.text().into()));

    let text = "\u{feff}qreg q[1]; // π\r\nU(1, 2, 3) q;";
    let mut packed = Vec::new();
    GzEncoder::new(text.as_bytes(), Compression::fast()).read_to_end(&mut packed).expect("it is in memory");
    all.push(packed);
    all.push(b"0.5*X0*X1 - 2e-3*Y1*Z0 + 3".into());
    all.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
    all.push(text.chars().flat_map(|character| u32::from(character).to_be_bytes()).collect());
    all
}
