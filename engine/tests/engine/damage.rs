//! Saved files that are damaged, or made by hand from `docs/format.md` with a fault in them.

use spinney::quantum::State;
use spinney::rug::{Float, Rational};
use spinney::{Diagram, Error, Manager, Resources, Result, Settings, Value};

use crate::saving::{fixture, read};

type Section = (&'static str, Vec<u8>);

fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let mut crc = flate2::Crc::new();
    crc.update(&bytes);
    bytes.extend(crc.sum().to_le_bytes());
    bytes
}

fn header(version: u32, length: u64) -> Vec<u8> {
    sealed([&b"\x89SPN\r\n\x1a\n"[..], &version.to_le_bytes(), &length.to_le_bytes()].concat())
}

fn file(sections: &[Section]) -> Vec<u8> {
    let framed = |(tag, data): &Section| [tag.as_bytes(), &(data.len() as u64).to_le_bytes(), data].concat();
    let body: Vec<u8> = sections.iter().flat_map(framed).collect();
    sealed([header(1, body.len() as u64 + 28), body].concat())
}

fn words(tag: &'static str, words: &[u32]) -> Section {
    (tag, words.iter().flat_map(|word| word.to_le_bytes()).collect())
}

fn head(leaf_type: u32, precision: u32) -> Section {
    words("HEAD", &[leaf_type, precision, 0, 0, 0, 0, 0, 0])
}

fn singles(count: u32, values: &[f32]) -> Section {
    words("LEAF", &[vec![count], values.iter().map(|value| value.to_bits()).collect()].concat())
}

fn load<V: Value>(bytes: &[u8]) -> Result<Diagram<V>> {
    let saved = read(bytes)?;
    Ok(Manager::new(Settings::new().with_precision(saved.precision()))?.load(&saved)?.diagram)
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T>, cause: &str) {
    let Err(Error::Source(error)) = outcome else { panic!("{outcome:?} instead of: {cause}") };
    assert!(error.file() == "test.spinney" && error.message().contains(cause), "{error} lacks: {cause}");
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    let whole = std::fs::read(fixture("state")).unwrap();
    for place in 0..whole.len() {
        assert_refused(read(&whole[..place]), if place == 0 { "empty" } else { "cut short" });
        for bit in 0..8 {
            let mut bytes = whole.clone();
            bytes[place] ^= 1 << bit;
            assert_refused(read(&bytes), if place < 8 { "magic number" } else { "damaged or altered" });
        }
    }
    assert_refused(read(&[&whole[..], b"\n"].concat()), "more follows its end");
    assert_refused(read(&header(2, 100)), "newer release of Spinney: it has format version 2");
    assert_refused(read(&header(1, u64::MAX)), "cut short");
    assert_refused(read(&header(1, 3)), "impossible");
}

#[test]
fn a_true_checksum_does_not_excuse_a_bad_structure() {
    let good =
        [head(1, 24), singles(2, &[0.5, 3.0]), words("NODE", &[2, 1, 0, 1, 0, 2, 1]), words("note", &[9])];
    assert_eq!(load::<f32>(&file(&good)).unwrap().to_vector(2).unwrap(), [0.5, 3.0, 3.0, 3.0]);
    for (place, section, cause) in [
        (0, head(8, 24), "unknown leaf type 8"),
        (0, head(1, 53), "cannot have 53 bits"),
        (0, head(3, 1 << 30), "cannot have"),
        (0, words("HEAD", &[1, 24, 0, 0xbff0_0000, 0, 0, 0, 0]), "bound or threshold"),
        (0, words("HEAD", &[1, 24, 0, 0x7ff8_0000, 0, 0, 0, 0]), "bound or threshold"),
        (0, words("HEAD", &[1, 24]), "past the end"),
        (1, singles(2, &[0.5, f32::NAN]), "leaf 1: it is not a finite number"),
        (1, singles(2, &[-0.0, 3.0]), "negative zero"),
        (1, singles(2, &[3.0, 3.0]), "repeated"),
        (1, singles(u32::MAX, &[0.5, 3.0]), "claims 4294967295 leaves"),
        (1, singles(1, &[0.5, 3.0]), "more leaves"),
        (1, singles(0, &[]), "no leaves"),
        (2, words("NODE", &[u32::MAX, 0, 0, 1]), "claims 4294967295 nodes"),
        (2, words("NODE", &[2, 1, 0, 1, 1, 2, 1]), "node 1: its variable does not come before"),
        (2, words("NODE", &[1, 0, 0, 2]), "links to no leaf or earlier node"),
        (2, words("NODE", &[1, 1 << 20, 0, 1]), "variable is out of range"),
        (2, words("NODE", &[2, 1, 0, 1, 0, 2, 2]), "redundant"),
        (2, words("NODE", &[2, 1, 0, 1, 0, 0, 1]), "reach"),
        (2, words("node", &[]), "no NODE section"),
        (3, head(1, 24), "two HEAD sections"),
        (3, words("NEXT", &[]), "newer release"),
    ] {
        let mut sections = good.clone();
        sections[place] = section;
        assert_refused(load::<f32>(&file(&sections)), cause);
    }
}

#[test]
fn big_numbers_have_one_form() {
    let constant =
        |head, leaf: &[u8]| file(&[head, ("LEAF", [&[1, 0, 0, 0], leaf].concat()), words("NODE", &[0])]);
    let float = |leaf: [u8; 6]| load::<Float>(&constant(head(3, 4), &leaf));
    assert_eq!(float([1, 2, 0, 0, 0, 0b1101]).unwrap().value().unwrap(), -3.25);
    assert_refused(float([0, 2, 0, 0, 0, 0b11101]), "precision");
    assert_refused(float([0, 2, 0, 0, 0, 0b101]), "precision");
    assert_refused(float([0, 0, 0, 0, 0x7f, 0b1101]), "exponent");
    assert_refused(float([2, 2, 0, 0, 0, 0b1101]), "sign");

    let part = |digits: &[u8]| [&(digits.len() as u64).to_le_bytes(), digits].concat();
    let ratio =
        |a: &[u8], b: &[u8]| load::<Rational>(&constant(head(7, 0), &[vec![1], part(a), part(b)].concat()));
    assert_eq!(ratio(&[1, 1], &[3]).unwrap().value().unwrap(), Rational::from((-257, 3)));
    assert_refused(ratio(&[1], &[]), "denominator is zero");
    assert_refused(ratio(&[2], &[4]), "lowest terms");
    assert_refused(ratio(&[1, 0], &[3]), "leading zero");
}

#[test]
fn a_state_must_fit_its_diagram() {
    let state = |exponent: i32, rest: &[u32]| {
        let qubits = words("QUBS", &[&[exponent as u32, (exponent >> 31) as u32, 0, 0, 0], rest].concat());
        let sections = [head(4, 24), qubits, singles(2, &[0.0, 0.0, 0.0, 2.0]), words("NODE", &[1, 1, 0, 1])];
        State::load(&read(&file(&sections))?, &Resources::new())
    };
    let good = state(-2, &[2, 1, 1, 1, 0, 0, 0]).unwrap();
    assert_eq!(["01", "10"].map(|bits| good.amplitude(bits).unwrap().to_complex64().im), [0.5, 0.0]);
    assert_refused(state(i32::MAX, &[2, 0, 0, 1, 0]), "exponent");
    assert_refused(state(0, &[2, 0, 0, 1, 1]), "permutation");
    assert_refused(state(0, &[1, 0, 0, 0]), "variable is out of range");
    assert_refused(state(0, &[2, 1, 1, 1, 0, 0, 1]), "not there");
    assert_refused(state(0, &[2, 1, 1000, 1, 0]), "past the end");
    assert_refused(state(0, &[u32::MAX, 0, 0]), "more qubits");
}

#[test]
fn factors_must_fit_their_state() {
    let factor =
        |form: u32, qubits: u32, data: &[u32]| [&[form, qubits, 4 * data.len() as u32, 0], data].concat();
    let state = |factors: &[&[u32]]| {
        let qubits = words("QUBS", &[0, 0, 0, 0, 0, 2, 0, 0, 0, 1]);
        let factors = words("FACT", &[&[0; 6], &factors.concat()[..]].concat());
        State::load(&read(&file(&[head(4, 24), qubits, factors]))?, &Resources::new())
    };
    let [one, short, long] = [1.0, 0.6, 0.8].map(f32::to_bits);
    let qubit = &factor(4, 1, &[0, 0, 0, one]);
    // The root's weight and exponent, the count, and one node with its variable and two edges.
    let weighted = |exponent, variable, child, weight| {
        factor(2, 1, &[one, 0, exponent, 0, 1, variable, 0, short, 0, child, weight, 0])
    };
    let good = state(&[qubit, &weighted(1, 0, 0, long)]).unwrap();
    assert_eq!(
        ["01", "11", "10"].map(|bits| good.amplitude(bits).unwrap().to_complex64().im as f32),
        [1.2, 1.6, 0.0]
    );
    assert_refused(state(&[]), "fewer qubits");
    assert_refused(state(&[qubit]), "fewer qubits");
    assert_refused(state(&[qubit, qubit, qubit]), "more qubits");
    assert_refused(state(&[qubit, &qubit[..6]]), "past the end");
    assert_refused(state(&[&factor(9, 2, &[])]), "newer release");
    assert_refused(state(&[&factor(3, 2, &[0, 0, 0, one])]), "an entry for each");
    assert_refused(state(&[&factor(4, 2, &[0, 0, 0, one])]), "an entry for each");
    assert_refused(state(&[qubit, &factor(3, 1, &[0, 0, 0, f32::NAN.to_bits()])]), "not a finite number");
    assert_refused(state(&[&factor(1, 2, &[0, 0, 7, 7])]), "magic number");
    assert_refused(state(&[&factor(1, 2, &[0, 1])]), "exponent");
    assert_refused(state(&[qubit, &weighted(0, 1, 0, long)]), "variable is out of range");
    assert_refused(state(&[qubit, &weighted(0, 0, 1, long)]), "no earlier node");
    assert_refused(state(&[qubit, &weighted(0, 0, 0, one)]), "normal form");
    let huge = &weighted(1 << 26, 0, 0, long);
    assert_refused(state(&[huge, huge]), "too large");
}
