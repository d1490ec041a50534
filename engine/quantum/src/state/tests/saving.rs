//! Saved states in every form.

use super::*;

fn bytes_of(state: &State) -> Vec<u8> {
    let mut bytes = Vec::new();
    state.write(&mut bytes).unwrap();
    bytes
}

fn open(bytes: &[u8]) -> Saved {
    Saved::from_reader("test", bytes, &Resources::new()).unwrap()
}

#[test]
fn every_form_comes_back_bit_for_bit() {
    for seed in 0..40 {
        let plans = random_plans(seed, 6, if seed % 3 == 0 { generic } else { repeating });
        for (state, _) in
            [build::<Complex32>(&plans, 24), build::<Complex64>(&plans, 53), build::<Complex>(&plans, 70)]
        {
            let loaded = State::load(&open(&bytes_of(&state)), &Resources::new()).unwrap();
            let [before, after] = [state, loaded].map(|state| {
                let facts = (state.error(), state.representation(), state.node_count().unwrap());
                (read_all(&state), state.sample(100, 1).unwrap(), facts, bytes_of(&state))
            });
            assert!(before == after, "seed {seed}");
        }
    }
}

/// The section `QUBS` is read here as `docs/format.md` describes it.
#[test]
fn a_program_that_reads_only_mtbdds_loads_a_small_state_of_any_form() {
    for seed in 0..30 {
        let (state, vector) = build::<Complex64>(&random_plans(seed, 6, generic), 53);
        let saved = open(&bytes_of(&state));
        let section = saved.read_section(*b"QUBS", |bytes| Ok(std::mem::take(bytes).to_vec())).unwrap();
        let exponent = i64::from_le_bytes(section[..8].try_into().unwrap());
        let diagram = saved.rebuild(&manager::<Complex64>(53), &[*b"QUBS"], 6, Magnitude::INFINITY).unwrap();
        let amplitude = |index: usize| {
            let mut assignment = [false; 6];
            (0..6)
                .for_each(|qubit| assignment[usize::from(section[32 + 4 * qubit])] = index >> qubit & 1 == 1);
            diagram.evaluate(&assignment).unwrap().to_complex() << exponent as isize
        };
        let [_, distance] = distances(&Vec::from_iter((0..64).map(amplitude)), &vector);
        assert!(
            distance <= saved.error().total().to_float() && saved.error().total() < Magnitude::new(1e-13)
        );
    }
}

#[test]
fn a_state_with_no_small_mtbdd_is_saved_only_as_it_is() {
    let state = rotations(40, |qubit| 0.7 + 0.001 * f64::from(qubit * qubit).sqrt().powf(1.3));
    let bytes = bytes_of(&state);
    assert!(bytes.len() < 3000);
    let saved = open(&bytes);
    let refusal = saved.rebuild(&manager::<Complex64>(53), &[*b"QUBS"], 40, Magnitude::INFINITY).unwrap_err();
    assert!(refusal.to_string().contains("FACT"));
    let loaded = State::load(&saved, &Resources::new()).unwrap();
    assert_eq!(
        (loaded.difference(&state).unwrap().euclidean, loaded.error()),
        (Magnitude::ZERO, state.error())
    );
}

#[test]
fn a_negative_zero_is_saved_as_zero() {
    let part = Part::Qubit([Complex64::new(-0.0, 1.0), -Complex64::ZERO]);
    let state = state_of(vec![Factor { part, qubits: vec![0] }], 53, &Resources::new());
    assert_eq!(
        read_all(&State::load(&open(&bytes_of(&state)), &Resources::new()).unwrap()),
        read_all(&state)
    );
}
