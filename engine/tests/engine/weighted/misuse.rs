//! Bad arguments are errors.

use spinney::rug::{Float, Rational};
use spinney::weighted::Snapshot;
use spinney::{Error, LocalMatrix, MAX_VARIABLES, Result};

use super::manager;

fn is_invalid<T>(result: Result<T>) -> bool {
    matches!(result, Err(Error::InvalidArgument(_)))
}

fn is_not_finite<T>(result: Result<T>) -> bool {
    matches!(result, Err(Error::NotFinite))
}

#[test]
fn vectors_of_two_managers_do_not_mix() {
    let [x, y] = [(); 2].map(|()| manager::<f64>(0.0).weighted_unit().unwrap());
    assert!(matches!(x.plus(&y), Err(Error::ForeignDiagram)));
    assert!(matches!(x.inner_product(&y), Err(Error::ForeignDiagram)));
    assert_ne!(x, y);
}

#[test]
fn rationals_have_no_weighted_vectors() {
    let (exact, entries) = (manager::<Rational>(0.0), [1, 2].map(Rational::from));
    assert!(matches!(exact.weighted_unit(), Err(Error::LeafType(_))));
    assert!(matches!(exact.weighted_vector(&entries), Err(Error::LeafType(_))));
    assert!(matches!(exact.one().to_weighted(2), Err(Error::LeafType(_))));
    let snapshot = Snapshot::from_entries(&entries).unwrap();
    assert!(matches!(manager::<f64>(0.0).import_weighted(&[(&snapshot, &[0])]), Err(Error::LeafType(_))));
}

#[test]
fn variables_must_be_in_range_and_named_once() {
    let manager = manager::<f64>(0.0);
    let vector = manager.weighted_vector(&[1.0, 2.0, 3.0, 4.0]).unwrap().vector;
    let snapshot = vector.snapshot().unwrap();
    assert!(is_invalid(manager.weighted_vector(&[])) && is_invalid(manager.weighted_vector(&[1.0; 3])));
    for names in [&[0][..], &[1, 1], &[0, MAX_VARIABLES], &[0, u32::MAX]] {
        assert!(is_invalid(manager.import_weighted(&[(&snapshot, names)])), "{names:?}");
    }
    for (target, control) in [(1, 1), (MAX_VARIABLES, 0), (0, u32::MAX)] {
        assert!(is_invalid(
            vector.transform(&LocalMatrix::new(target, [1.0; 4]).with_control(control, true))
        ));
    }
    for variables in [1, MAX_VARIABLES + 1] {
        assert!(is_invalid(vector.to_diagram(variables)));
        assert!(is_invalid(manager.variable(1).unwrap().to_weighted(variables)));
    }
    // A variable that was named but is 0 throughout need not be counted.
    let wider = vector.transform(&LocalMatrix::new(9, [1.0, 0.0, 0.0, 1.0])).unwrap().vector;
    assert_eq!(wider.to_diagram(2).unwrap().diagram, vector.to_diagram(2).unwrap().diagram);
}

#[test]
fn numbers_must_be_finite_and_results_in_range() {
    let doubles = manager::<f64>(1e-13);
    let vector = doubles.weighted_vector(&[1.0, 1.0]).unwrap().vector;
    for bad in [f64::NAN, f64::INFINITY] {
        assert!(is_not_finite(doubles.weighted_vector(&[bad])));
        assert!(is_not_finite(doubles.weighted_vector(&[1.0, bad])));
        assert!(is_not_finite(vector.scale(bad)));
        assert!(is_not_finite(vector.transform(&LocalMatrix::new(0, [1.0, bad, 0.0, 1.0]))));
    }
    assert!(is_not_finite(vector.transform(&LocalMatrix::new(0, [f64::MAX; 4]))));
    let long = vector.times_power_of_two(2000).unwrap();
    assert!(is_not_finite(long.to_diagram(1)) && is_not_finite(long.inner_product(&vector)));
    assert!(
        is_invalid(vector.times_power_of_two(i64::MAX)) && is_invalid(vector.times_power_of_two(i64::MIN))
    );

    let unit = manager::<Float>(0.0).weighted_unit().unwrap();
    for exponent in [1 << 27, 3 << 28, -3 << 28] {
        assert!(is_invalid(unit.scale(Float::with_val(128, 1) << exponent)), "{exponent}");
    }
    assert!(is_invalid(unit.transform(&LocalMatrix::new(0, [1; 4].map(|entry| Float::with_val(64, entry))))));
}
