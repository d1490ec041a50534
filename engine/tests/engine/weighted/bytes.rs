//! Weighted vectors as bytes and as drawings.

use spinney::rug::{Float, Rational};
use spinney::weighted::Snapshot;
use spinney::{Norm, Value};

use super::{dense, entries, manager};
use crate::cases::noise;

for_each_leaf_type!(a_vector_comes_back_bit_for_bit);

fn a_vector_comes_back_bit_for_bit<V: Value>() {
    let (source, zero) = (manager::<V>(0.0), V::from_rational(&Rational::new(), 128));
    let mut values = noise::<V>(1, 64);
    values[8..22].fill(zero.clone());
    for values in [&values[..], &values[..1], &[zero]] {
        let vector = source.weighted_vector(values).unwrap().vector.times_power_of_two(-5000).unwrap();
        let mut bytes = Vec::new();
        vector.encode(&mut bytes).unwrap();
        bytes.push(7);
        let mut rest = &bytes[..];
        let snapshot = Snapshot::<V>::decode(&mut rest, source.precision(), 6).unwrap();
        assert_eq!((rest, &snapshot), (&[7][..], &vector.snapshot().unwrap()));

        let factors = [(&snapshot, &[0, 1, 2, 3, 4, 5][..])];
        assert_eq!(source.import_weighted(&factors).unwrap().vector, vector);
        let coarse = manager::<V>(0.1).import_weighted(&factors).unwrap();
        assert!(coarse.error.total().is_zero());
        assert_eq!(coarse.vector.snapshot().unwrap(), snapshot);
    }
}

#[test]
fn damaged_bytes_are_refused_or_make_a_sound_vector() {
    let manager = manager::<f32>(0.0);
    let mut bytes = Vec::new();
    let vector = manager.weighted_vector(&[1.0, -2.0, 0.0, 3.0, 4.0, 0.0, 0.0, 0.0]).unwrap().vector;
    vector.encode(&mut bytes).unwrap();
    let decode = |mut bytes: &[u8]| Snapshot::<f32>::decode(&mut bytes, 24, 3);
    assert!((0..bytes.len()).all(|length| decode(&bytes[..length]).is_err()));

    let mut refused = 0;
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        match decode(&damaged) {
            Err(_) => refused += 1,
            // Exact rationals with a far larger exponent would take too long.
            Ok(snapshot) if snapshot.scale().1 > 1 << 12 => {}
            Ok(snapshot) => {
                let result = manager.import_weighted(&[(&snapshot, &[2, 0, 1])]).unwrap();
                let exact = super::tensor_product(&[(entries(&snapshot, 3), &[2, 0, 1])], 3);
                let error = dense(&result.vector, 3).distance(&exact, Norm::Euclidean);
                assert!(error <= result.error.total().to_float(), "bit {bit}");
            }
        }
    }
    assert!(refused > 6 * bytes.len(), "{refused}");
}

#[test]
fn the_precision_the_variables_and_the_range_of_the_root_are_checked() {
    let mut bytes = Vec::new();
    manager::<f64>(0.0).weighted_vector(&[1.0, 2.0]).unwrap().vector.encode(&mut bytes).unwrap();
    assert!(Snapshot::<f64>::decode(&mut &bytes[..], 2, 1).is_err());
    assert!(Snapshot::<f64>::decode(&mut &bytes[..], 53, 0).is_err());
    assert!(Snapshot::<Float>::decode(&mut &bytes[..], 0, 1).is_err());

    let mut bytes = Vec::new();
    manager::<Float>(0.0).weighted_unit().unwrap().encode(&mut bytes).unwrap();
    // This is the exponent of the root's weight.
    bytes[1..5].copy_from_slice(&(3i32 << 28).to_le_bytes());
    assert!(Snapshot::<Float>::decode(&mut &bytes[..], 128, 0).is_err());
}

#[test]
fn a_drawing_shows_the_weights_and_leaves_out_zero_edges() {
    let snapshot =
        manager::<f64>(0.0).weighted_vector(&[0.0, 0.0, 3.0, -4.0]).unwrap().vector.snapshot().unwrap();
    let mut text = Vec::new();
    snapshot.write_dot(&mut text, |variable| format!("\"{variable}")).unwrap();
    let text = String::from_utf8(text).unwrap();
    let edges = [
        r#"root -> node1 [label="5"];"#,
        r#"node0 -> leaf0 [style=dashed, label="0.6"];"#,
        r#"node0 -> leaf0 [style=solid, label="-0.8"];"#,
        r#"node1 -> node0 [style=solid, label=""];"#,
    ];
    assert_eq!(Vec::from_iter(text.lines().filter(|line| line.contains("->")).map(str::trim)), edges);
    assert!(text.contains(r#"node0 [shape=ellipse, label="\"1"];"#), "{text}");
    assert!(snapshot.write_dot(&mut [0; 20][..], |_| String::new()).is_err());
}
