//! Arrays from diagrams.

use num_complex::Complex32;
use spinney_core::weighted::Vector;
use spinney_core::{Error, LocalMatrix, Manager, Settings};

use super::*;

fn manager<V: Entry>(precision: u32) -> Manager<V> {
    Manager::new(Settings::new().with_precision(precision).with_resources(one_thread())).unwrap()
}

/// Converts a vector, checks the bound, and returns the true error.
fn convert<V: Entry>(vector: &Vector<V>, variables: &[u32]) -> Magnitude {
    let (array, bound) = Array::from_weighted(vector, variables, 0).unwrap();
    let entry = |index: usize| {
        let mut assignment = [false; 32];
        for (bit, &variable) in variables.iter().rev().enumerate() {
            assignment[variable as usize] = index >> bit & 1 == 1;
        }
        vector.evaluate(&assignment).unwrap()
    };
    let error = distance(&array, &(0..1 << variables.len()).map(entry).collect::<Vec<_>>());
    let usual =
        Magnitude::new(30.0).times_power_of_two(-i64::from(array.precision())) * vector.norm().unwrap();
    assert!(error <= bound && bound <= usual + Magnitude::new(1e-35), "{error} {bound}");
    error
}

#[test]
fn weighted_vectors_convert_within_their_bound() {
    fn check<V: Entry>(precision: u32) {
        let (manager, mut random) = (manager::<V>(precision), Random::new(11, precision));
        for bits in 0..10 {
            let variables: Vec<_> = (0..bits).map(|bit| 2 * bit + 1).collect();
            let mut vector = manager.weighted_unit().unwrap();
            convert(&vector, &variables);
            // Some variables stay 0, so that the diagram skips them.
            for (round, &variable) in variables.iter().filter(|&variable| variable % 3 != 0).enumerate() {
                let matrix = LocalMatrix::new(variable, random.block(FULL, 3.0));
                let matrix = if round % 2 == 1 { matrix.with_control(1, true) } else { matrix };
                vector = vector.transform(&matrix).unwrap().vector;
            }
            convert(&vector, &variables);

            let values = entries(&random.array::<V>(bits, &one_thread()));
            let error = convert(&manager.weighted_vector(&values).unwrap().vector, &Vec::from_iter(0..bits));
            assert!(bits < 3 || !error.is_zero());
        }
    }
    for_each_type!(check);
}

#[test]
fn a_weighted_vector_can_leave_the_range() {
    let (manager, mut random) = (manager::<Complex32>(24), Random::new(12, 24));
    let mut scaled = |scale| {
        let turn = |vector: Vector<_>, variable| {
            vector.transform(&LocalMatrix::new(variable, random.block(FULL, scale))).unwrap().vector
        };
        (0..4).fold(manager.weighted_unit().unwrap(), turn)
    };
    assert!(convert(&scaled(1e-11), &[0, 1, 2, 3]) > Magnitude::new(1e-48));
    assert!(matches!(Array::from_weighted(&scaled(1e11), &[0, 1, 2, 3], 4), Err(Error::NotFinite)));
    // The length 3e38 is in the range, but too near its end.
    assert!(matches!(Array::from_weighted(&scaled(4.16e9), &[0, 1, 2, 3], 4), Err(Error::NotFinite)));
    assert!(matches!(Array::from_weighted(&scaled(1.0), &[0, 1, 3], 4), Err(Error::InvalidArgument(_))));
}

#[test]
fn mtbdds_convert_exactly_unless_they_underflow() {
    fn check<V: Entry>(precision: u32) {
        let (manager, mut random) = (manager::<V>(precision), Random::new(13, precision));
        for (bits, exponent) in (0..8).flat_map(|bits| [0, 7, -140, -1065, -5000].map(|shift| (bits, shift)))
        {
            let values = entries(&random.array::<V>(bits, &one_thread()));
            // The diagram skips the variables 1 and `bits`.
            let value = |index: usize| values[(index >> 1) & !(1 << bits >> 2)].clone();
            let diagram = manager.vector(&Vec::from_iter((0..2 << bits).map(value))).unwrap().diagram;
            let (array, bound) = Array::from_mtbdd(&diagram, exponent, &Vec::from_iter(0..=bits), 9).unwrap();
            let exact = exactly(&diagram.to_vector(bits + 1).unwrap());
            let error =
                distance(&array, &Vec::from_iter(exact.into_iter().map(|value| value << exponent as i32)));
            assert!(error <= bound && error.is_zero() == bound.is_zero());
        }
    }
    for_each_type!(check);
}
