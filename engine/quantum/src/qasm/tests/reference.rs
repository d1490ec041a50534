//! The reference circuits, in `shared/circuits` beside the repository.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use num_complex::Complex64;
use rug::{Complex, Float};

use super::{assert_mentions, oracle};
use crate::{Circuit, Options};

fn circuits() -> PathBuf {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/circuits");
    assert!(directory.is_dir(), "{} is missing", directory.display());
    directory
}

#[test]
#[ignore = "needs ../shared"]
fn every_file_is_read_or_refused_as_its_first_line_says() {
    let directory = circuits();
    let causes = HashMap::from([
        ("bad_gate", "`frobnicate`"),
        ("bad_qubit_index", "`q` has 3 qubits"),
        ("bad_register", "`r`"),
        ("bad_same_qubit", "same qubit"),
    ]);
    for folder in ["check", "speed", "study", "tricky"] {
        let paths: Vec<_> =
            fs::read_dir(directory.join(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
        assert!(!paths.is_empty());
        for path in paths {
            let name = path.file_stem().unwrap().to_str().unwrap();
            if fs::read_to_string(&path).unwrap().starts_with("// Refused") {
                let error = Circuit::open(&path).unwrap_err();
                assert_eq!(error.line(), Some(5), "{error}");
                assert_mentions(&error, causes[name]);
            } else {
                let circuit = Circuit::open(&path).unwrap();
                assert!(!oracle::matrices(&circuit, 53).is_empty(), "{name}");
                let branches = ["condition_on_own_gate", "measure_then_reuse"].contains(&name);
                assert_eq!(circuit.first_dynamic().is_some(), branches, "{name}");
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn small_circuits_match_the_reference_amplitudes_to_every_digit() {
    let directory = circuits();
    let table = fs::read_to_string(directory.join("amplitudes.tsv")).unwrap();
    let number = |text| Float::with_val(256, Float::parse(text).unwrap());
    let mut states = HashMap::new();
    for row in table.lines().skip(1) {
        let [file, bits, real, imaginary, good_to] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("bad row: {row}");
        };
        if bits.len() <= 10 {
            let run = || oracle::run(&Circuit::open(directory.join(file)).unwrap(), 128, 0);
            let (state, error) = &*states.entry(file).or_insert_with(run);
            let expected = Complex::from((number(real), number(imaginary)));
            let distance = oracle::distance(&state[usize::from_str_radix(bits, 2).unwrap()], &expected);
            assert!(distance <= number(good_to) * 2 + error, "{row}: off by {distance:.3}");
        }
    }
    assert!(states.len() >= 20);
}

#[test]
#[ignore = "needs ../shared"]
fn every_dialect_gives_its_reference_state_up_to_a_global_phase() {
    let directory = circuits().join("dialects");
    let table = fs::read_to_string(directory.join("amplitudes.tsv")).unwrap();
    let mut files = HashMap::<_, Vec<_>>::new();
    for row in table.lines().skip(1) {
        let [file, bits, real, imaginary, _] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("bad row: {row}");
        };
        files
            .entry(file)
            .or_default()
            .push((bits, Complex64::new(real.parse().unwrap(), imaginary.parse().unwrap())));
    }
    assert_eq!(files.len() + 1, fs::read_dir(&directory).unwrap().count());
    for (file, expected) in files {
        let state = Circuit::open(directory.join(file)).unwrap().simulate(&Options::new()).unwrap();
        let actual = |bits| state.amplitude(bits).unwrap().to_complex64();
        let overlap: Complex64 = expected.iter().map(|(bits, value)| value * actual(bits).conj()).sum();
        for (bits, value) in &expected {
            assert!((actual(bits) * overlap / overlap.norm() - value).norm() < 1e-13, "{file} at {bits}");
        }
    }
}
