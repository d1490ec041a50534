//! Saved files: what comes back from them, and the files of earlier releases.

use std::path::PathBuf;

use spinney::num_complex::Complex64;
use spinney::quantum::{Circuit, Options, State};
use spinney::rug::{Complex, Float, Rational};
use spinney::saved::{LeafType, Saved};
use spinney::{Diagram, Error, ErrorBound, Magnitude, Manager, Resources, Result, Settings, Value};

pub fn fixture(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-1/{name}.spinney"))
}

pub fn read(bytes: &[u8]) -> Result<Saved> {
    Saved::from_reader("test.spinney", bytes, &Resources::new())
}

pub fn bytes_of<V: Value>(diagram: &Diagram<V>, error: ErrorBound) -> Vec<u8> {
    let mut bytes = Vec::new();
    diagram.write(&mut bytes, error).unwrap();
    bytes
}

/// A manager with 100 bits where the type leaves a choice.
fn manager<V: Value>(delta: f64) -> Manager<V> {
    let settings = Settings::new().with_delta(Magnitude::new(delta));
    Manager::new(match LeafType::of::<V>() {
        LeafType::Float | LeafType::Complex => settings.with_precision(100),
        LeafType::Rational => Settings::new(),
        _ => settings,
    })
    .unwrap()
}

/// The entries of each fixture. They repeat, lie close together, and are subnormal in an `f32`.
fn entries<V: Value>() -> Vec<V> {
    let value = |(numerator, denominator, shift): (i32, i32, i32)| {
        let re = Rational::from((numerator, denominator)) << shift;
        match LeafType::of::<V>() {
            LeafType::Rational => V::from_rational(&re, 0),
            _ => V::from_complex(&Complex::with_val(300, (&re, re.clone() / -7)), 100),
        }
    };
    [(1, 3, 0), (0, 1, 0), (-22, 7, 90), (1, 1, 0), (1, 3, 0), (0, 1, 0), (333, 1000, 0), (-1, 5, -135)]
        .map(value)
        .into()
}

fn bound() -> ErrorBound {
    ErrorBound::new(Magnitude::new(0.1).times_power_of_two(-5000), Magnitude::new(3e-9))
}

fn format_1_opens_whole<V: Value>() {
    let path = fixture(&format!("{:?}", LeafType::of::<V>()).to_lowercase());
    let saved = Saved::open(&path, &Resources::new()).unwrap();
    // This δ would merge several of the leaves.
    let manager = manager::<V>(0.01);
    assert_eq!((saved.leaf_type(), saved.precision()), (LeafType::of::<V>(), manager.precision()));
    let loaded = manager.load(&saved).unwrap();
    assert_eq!((loaded.diagram.to_vector(3).unwrap(), loaded.error), (entries(), bound()));
    assert_eq!(bytes_of(&loaded.diagram, bound()), std::fs::read(path).unwrap());
    assert!(State::load(&saved, &Resources::new()).unwrap_err().to_string().contains("a plain diagram"));
}

fn constants_and_large_diagrams_come_back<V: Value>() {
    let values: Vec<V> = (0..1 << 13).map(|index| V::from_rational(&(index - 99, 97).into(), 100)).collect();
    let home = manager::<V>(0.0);
    let unbounded = ErrorBound::new(Magnitude::INFINITY, Magnitude::ZERO);
    for diagram in [home.zero(), home.one(), home.vector(&values).unwrap().diagram] {
        let saved = read(&bytes_of(&diagram, unbounded)).unwrap();
        assert_eq!(home.load(&saved).unwrap().diagram, diagram);
        let loaded = manager::<V>(0.5).load(&saved).unwrap();
        assert_eq!(
            (loaded.diagram.snapshot().unwrap(), loaded.error),
            (diagram.snapshot().unwrap(), unbounded)
        );
    }
}

for_each_leaf_type!(and rationals: format_1_opens_whole, constants_and_large_diagrams_come_back);

#[test]
fn big_floats_come_back_at_every_width_and_at_the_ends_of_their_range() {
    for bits in (2..=130).chain([spinney::MAX_PRECISION]) {
        let manager = Manager::<Float>::new(Settings::new().with_precision(bits)).unwrap();
        let (mut least, mut most) = (Float::new(bits), Float::with_val(bits, f64::INFINITY));
        least.next_up();
        most.next_down();
        let values = [least, -most, Float::with_val(bits, 2).sqrt(), Float::new(bits)];
        let saved = read(&bytes_of(&manager.vector(&values).unwrap().diagram, bound())).unwrap();
        assert_eq!(manager.load(&saved).unwrap().diagram.to_vector(2).unwrap(), values);
    }
}

#[test]
fn another_leaf_type_or_precision_is_an_error() {
    let saved = Saved::open(fixture("float"), &Resources::new()).unwrap();
    let wider = Manager::<Float>::new(Settings::new().with_precision(101)).unwrap();
    for error in [wider.load(&saved).unwrap_err(), manager::<Complex>(0.0).load(&saved).unwrap_err()] {
        assert!(matches!(&error, Error::LeafType(text) if text.contains("rug::Float leaves of 100 bits")));
    }
}

#[test]
fn each_section_must_be_known_unless_its_tag_is_in_lower_case() {
    let mut bytes = Vec::new();
    let own: [(_, &[u8]); 2] = [(*b"TIME", &[1]), (*b"note", &[2])];
    manager::<f64>(0.0).one().write_with(&mut bytes, ErrorBound::ZERO, &own).unwrap();
    let (saved, needed) = (read(&bytes).unwrap(), [*b"LEAF", *b"NODE", *b"TIME"]);
    assert!(saved.check_sections(&needed).is_ok());
    for missing in needed {
        let error = saved.check_sections(&Vec::from_iter(needed.into_iter().filter(|&tag| tag != missing)));
        assert!(error.unwrap_err().to_string().contains(str::from_utf8(&missing).unwrap()));
    }
}

/// The state is (|000⟩ + |101⟩ + i|010⟩ + i|111⟩) / 2, and qubit 2 is measured into the first of two bits.
#[test]
fn a_state_of_format_1_opens_whole() {
    let resources = Resources::new();
    let saved = Saved::open(fixture("state"), &resources).unwrap();
    let state = State::load(&saved, &resources).unwrap();
    assert!(state.error().total() < Magnitude::new(1e-14));
    let exact =
        [(0.5, 0.0), (0.0, 0.0), (0.0, 0.5), (0.0, 0.0), (0.0, 0.0), (0.5, 0.0), (0.0, 0.0), (0.0, 0.5)];
    for (index, exact) in exact.into_iter().enumerate() {
        let found = state.amplitude(&format!("{index:03b}")).unwrap();
        assert!(found.value().distance(&Complex::with_val(53, exact)) <= state.error().total());
    }
    assert!(state.sample(100, 1).unwrap().keys().eq(["00", "01"]));
    let manager = manager::<Complex64>(0.0);
    assert!(manager.load(&saved).unwrap_err().to_string().contains("a quantum state"));
}

/// Both files start with a factor of each form: (|00⟩ + i|11⟩)/√2 on qubits 0 and 3, 0.6|01⟩ + 0.8i|10⟩ on 4 and 1,
/// (1, i, −1, −i)/2 on 2 and 5, and (0.28, −0.96) on 6. Each further qubit q is (cos √q, sin √q).
#[test]
fn products_of_every_form_open_whole() {
    for (name, qubits, nodes) in [("factors-and-mtbdd", 7, 14), ("factors", 47, 54)] {
        let saved = Saved::open(fixture(name), &Resources::new()).unwrap();
        let state = State::load(&saved, &Resources::new()).unwrap();
        assert_eq!((state.qubits(), state.node_count().unwrap().total()), (qubits, nodes));
        assert_eq!(state.error().total().to_string(), "5.012e-14");
        let rest =
            (7..qubits).map(|qubit| f64::from(qubit).sqrt().cos()).product::<f64>() * 0.5f64.sqrt() / 2.0;
        for (bits, exact) in
            [("0000010", (0.168, 0.0)), ("1111101", (0.0, -0.768)), ("0100110", (0.0, -0.168))]
        {
            let found = state.amplitude(&format!("{bits:0>width$}", width = qubits as usize)).unwrap();
            assert!(
                (found.to_complex64() / rest).distance(&Complex64::new(exact.0, exact.1)).to_f64() < 1e-13
            );
        }
        assert!(state.sample(100, 1).unwrap().keys().eq(["01", "10"]));
        let mtbdd = saved.rebuild(&manager::<Complex64>(0.0), &[*b"QUBS"], qubits, Magnitude::INFINITY);
        assert_eq!(mtbdd.is_ok(), name == "factors-and-mtbdd");
    }
}

#[test]
fn states_come_back_with_all_that_they_know() {
    let text = "qreg q[6]; creg c[3]; U(1, 2, 3) q; CX q[0], q[5]; CX q[1], q[4]; CX q[5], q[1];
                measure q[5] -> c[0]; measure q[1] -> c[2];";
    for bits in [11, 24, 53, 200] {
        let options = Options::new().with_precision(bits);
        let state = Circuit::from_qasm(text).unwrap().simulate(&options).unwrap();
        let mut bytes = Vec::new();
        state.write(&mut bytes).unwrap();
        let loaded = State::load(&read(&bytes).unwrap(), &Resources::new()).unwrap();
        let [before, after] = [state, loaded].map(|state| {
            let amplitudes: Vec<_> = state.amplitudes().map(Result::unwrap).collect();
            let counts = state.sample(1000, 3).unwrap();
            (amplitudes, counts, state.error(), state.delta(), state.precision(), state.node_count().unwrap())
        });
        assert_eq!(before, after);
    }
}

#[test]
fn saving_and_loading_obey_the_memory_cap_and_the_cancel_switch() {
    let values: Vec<f64> = (0..1 << 16).map(f64::from).collect();
    let diagram = manager(0.0).vector(&values).unwrap().diagram;
    let bytes = bytes_of(&diagram, bound());
    let small = Resources::new().with_memory(1 << 20);
    assert!(matches!(Saved::from_reader("large", &bytes[..], &small), Err(Error::MemoryLimit { .. })));
    assert_eq!(small.memory_used(), 0);
    let (saved, cramped) =
        (read(&bytes).unwrap(), Manager::<f64>::new(Settings::new().with_resources(small)).unwrap());
    assert!(matches!(cramped.load(&saved), Err(Error::MemoryLimit { .. })));
    assert!(cramped.variable(0).is_ok());

    let resources = diagram.manager().resources();
    resources.cancel().cancel();
    assert!(matches!(Saved::from_reader("large", &bytes[..], resources), Err(Error::Cancelled)));
    assert!(matches!(diagram.manager().load(&saved), Err(Error::Cancelled)));
    assert!(matches!(diagram.write(Vec::new(), bound()), Err(Error::Cancelled)));
}
