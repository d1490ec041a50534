//! Conversions between forms, and drawings.

use super::*;

#[test]
fn every_conversion_stays_within_its_bound() {
    for seed in 0..40 {
        let plans = random_plans(seed, 6, generic);
        for (state, vector) in
            [build::<Complex32>(&plans, 24), build::<Complex64>(&plans, 53), build::<Complex>(&plans, 90)]
        {
            for form in FORMS {
                let converted = state.to_representation(form).unwrap();
                assert_eq!((converted.representation(), converted.precision()), (form, state.precision()));
                let ([_, distance], bound) =
                    (distances(&read_all(&converted), &vector), converted.error().total());
                assert!(distance <= bound.to_float(), "seed {seed}, {form}");
                assert!(
                    bound <= Magnitude::power_of_two(8 - i64::from(state.precision())),
                    "seed {seed}, {form}"
                );
            }
        }
    }
}

/// Half of the state is in one amplitude, and half in 2^200 that are far below its last bit.
#[test]
fn an_mtbdd_keeps_amplitudes_that_are_tiny_but_many() {
    let manager = manager::<Complex64>(53);
    let constant = |value: f64| manager.constant(value.into()).unwrap().diagram;
    let peak = manager.cube(&Vec::from_iter((0..200).map(|variable| (variable, false)))).unwrap();
    let diagram = peak.if_then_else(&constant(0.5f64.sqrt()), &constant(0.5f64.powf(100.5))).unwrap();
    let factor = Factor { part: Part::Mtbdd { diagram, exponent: 0 }, qubits: (0..200).collect() };
    let state = state_of(vec![factor], 53, manager.resources());
    let back = state
        .to_representation(Representation::Weighted)
        .unwrap()
        .to_representation(Representation::Mtbdd)
        .unwrap();
    assert!(state.difference(&back).unwrap().euclidean <= back.error().total());
    assert!(back.error().total() < Magnitude::new(1e-11));
}

#[test]
fn a_wide_product_is_a_small_weighted_diagram_and_no_array() {
    let state = rotations(1000, |qubit| 0.1 + 0.001 * f64::from(qubit));
    assert_eq!(
        (state.representation(), state.node_count().unwrap().total()),
        (Representation::Weighted, 1001)
    );
    assert_eq!(
        state.to_representation(Representation::Weighted).unwrap().node_count().unwrap().total(),
        1001
    );
    assert!(matches!(
        state.to_representation(Representation::Dense),
        Err(Error::MemoryLimit { need: Some(_), .. })
    ));
}

#[test]
fn a_product_is_drawn_as_one_weighted_diagram() {
    let entries = |values: &[f64]| Vec::from_iter(values.iter().map(|&value| Complex::with_val(53, value)));
    let plans = [
        (Representation::Dense, vec![1], entries(&[0.6, 0.8])),
        (Representation::Mtbdd, vec![2, 0], entries(&[0.0, 0.0, 0.0, 1.0])),
    ];
    let mut text = Vec::new();
    build::<Complex64>(&plans, 53).0.write_dot(&mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    for line in [
        "node2 [shape=ellipse, label=\"q1\"]",
        "node2 -> node1 [style=solid, label=\"0.8\"]",
        "node0 [shape=ellipse, label=\"q0\"]",
    ] {
        assert!(text.contains(line), "{text}");
    }
}
