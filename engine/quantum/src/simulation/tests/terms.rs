//! The small terms of the bound, each where no larger one can cover for it.

use num_complex::Complex64;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::{Complex, Float};
use spinney_core::{Magnitude, Value};

use super::{FORMS, checked, read};
use crate::simulation::matrix::Matrix;
use crate::{Options, PreciseMatrix};

type Exact = [Complex; 4];

fn product(later: &Exact, earlier: &Exact) -> Exact {
    let term = |row: usize, column: usize| Complex::with_val(256, &later[row] * &earlier[column]);
    [0, 1, 2, 3].map(|place| term(place & 2, place & 1) + term(place & 2 | 1, place & 1 | 2))
}

/// The length of the first column of the difference, which the spectral norm is at least.
fn distance(matrix: &Matrix<Complex64>, exact: &Exact) -> Float {
    let square =
        |place: usize| (exact[place].clone() - matrix.entries[place].to_complex()).norm().into_real_imag().0;
    (square(0) + square(2)).sqrt()
}

/// A unitary matrix that may be all but diagonal, or all but a real one.
fn unitary(random: &mut ChaCha8Rng) -> Exact {
    let mut turn = || {
        let angle = [0.0, 1e-16, 3e-16, 1e-9, 3.0, 3.0].choose(random).unwrap() * random.random::<f64>();
        Complex::with_val(256, (0, angle)).exp()
    };
    let ((cos, sin), a, b) = (turn().into_real_imag(), turn(), turn());
    [a.clone() * &cos, -b.clone() * &sin, b.conj() * &sin, a.conj() * &cos]
}

#[test]
fn products_and_tidying_account_for_all_that_they_move() {
    let mut random = ChaCha8Rng::seed_from_u64(13);
    let rounded = |entries: &Exact| {
        Matrix::<Complex64>::rounded(&PreciseMatrix { entries: entries.clone(), error: Magnitude::ZERO }, 53)
    };
    for _ in 0..3000 {
        let exact = [unitary(&mut random), unitary(&mut random)];
        let [mut later, mut earlier] = exact.each_ref().map(rounded);
        assert!(distance(&later, &exact[0]) <= later.error.to_float());

        let (tidy, moved) =
            later.times(&earlier).tidy(Magnitude::new(*[0.0, 1e-8].choose(&mut random).unwrap()));
        assert!(distance(&tidy, &product(&exact[0], &exact[1])) <= (tidy.error + moved.total()).to_float());

        // With the factors taken as exact, only the product's own rounding is left.
        (later.error, earlier.error) = (Magnitude::ZERO, Magnitude::ZERO);
        let [left, right] = [&later, &earlier].map(|matrix| matrix.entries.map(|entry| entry.to_complex()));
        let computed = later.times(&earlier);
        assert!(distance(&computed, &product(&left, &right)) <= computed.error.to_float());
    }
}

#[test]
fn an_error_that_repeats_adds_up() {
    // Each gate errs in the same direction, so the true error grows as fast as the bound.
    let circuits = [
        (
            "h q[0]; cx q[0], q[1];",
            "cp(4e-16) q[0], q[1]; cp(0) q[0], q[1]; cx q[1], q[2]; cx q[2], q[0]; cx q[2], q[0]; cx q[1], q[2];",
        ),
        ("h q[0]; cx q[0], q[1];", "p(0.7) q[0]; cx q[1], q[0]; cx q[0], q[1];"),
        (
            "h q[0]; cx q[0], q[1];",
            "cry(0.02) q[0], q[1]; cx q[1], q[2]; cx q[1], q[2]; cx q[1], q[0]; cx q[1], q[0];",
        ),
        ("", "p(1e-16) q[0]; x q[0];"),
        ("x q[0];", "p(0.9) q[0];"),
        ("", "ry(1e-15) q[0]; cx q[0], q[1];"),
        ("", "ry(1e-30) q[0]; cx q[0], q[1];"),
        ("", "ry(0.001) q[0];"),
    ];
    for (start, repeated) in circuits {
        let circuit = read(3, &format!("{start} {}", repeated.repeat(200)));
        for options in
            FORMS.map(|form| Options::new().with_representation(form)).into_iter().chain([Options::new()])
        {
            for precision in [12, 24, 53] {
                checked(&circuit, &options.clone().with_precision(precision));
                checked(&circuit, &options.clone().with_precision(precision).with_delta(Magnitude::ZERO));
                checked(
                    &circuit,
                    &options.clone().with_precision(precision).with_delta(Magnitude::new(1e-13)),
                );
            }
        }
    }
}
