//! Every step of a bound's arithmetic rounds upwards, and no further than it must.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::float::Round;
use rug::{Float, Rational};

use super::coarse::Coarse;
use super::magnitude::Magnitude;

fn exact(magnitude: impl Into<Magnitude>) -> Rational {
    magnitude.into().to_float().to_rational().unwrap()
}

/// Pairs of every size and ratio, with many mantissas at the ends of their range.
fn pairs() -> impl Iterator<Item = (Magnitude, Magnitude)> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    (0..5000).map(move |_| {
        let exponent = random.random_range(-1200..1200);
        let mut draw = |gap: i64| {
            let mantissas = [1.0, 1f64.next_up(), 2f64.next_down(), 1.5, random.random_range(1.0..2.0)];
            let mantissa = mantissas[random.random_range(0..8usize).min(4)];
            let gap = gap >> random.random_range(0..8);
            Magnitude::scaled(mantissa, exponent + random.random_range(-gap..=gap))
        };
        (draw(0), draw(200))
    })
}

#[track_caller]
fn assert_just_above(found: Rational, exact: Rational, bits: u32) {
    assert!(exact <= found, "rounded down");
    assert!(found - &exact <= exact >> bits, "more than 2^-{bits} too large");
}

#[test]
fn magnitudes_round_to_the_next_number_above() {
    let above = |value: Rational| Float::with_val_round(53, value, Round::Up).0;
    for (a, b) in pairs() {
        assert_eq!((a + b).to_float(), above(exact(a) + exact(b)));
        assert_eq!((a * b).to_float(), above(exact(a) * exact(b)));
        assert_eq!((a / b).to_float(), above(exact(a) / exact(b)));
        assert_eq!(a.sqrt().to_float(), Float::with_val_round(53, a.to_float().sqrt_ref(), Round::Up).0);
        assert_just_above(exact(a.hypot(b)).square(), exact(a).square() + exact(b).square(), 49);
        assert_eq!(Some(a.cmp(&b)), exact(a).partial_cmp(&exact(b)));
    }
}

#[test]
fn magnitudes_convert_and_print_upwards() {
    for (a, b) in pairs() {
        let long = Float::with_val(200, exact(a) / exact(b));
        assert_just_above(exact(Magnitude::of_float(&-long.clone())), long.to_rational().unwrap(), 52);
        assert!(a.to_f64() >= a.to_float() && a.to_f64().next_down() < a.to_float());
        let printed = Float::with_val(200, Float::parse(a.to_string()).unwrap());
        assert_just_above(printed.to_rational().unwrap(), exact(a), 9);
        assert_eq!(a.to_shortest_string().parse(), Ok(a));
    }
    assert_eq!(Magnitude::new(5e-324), Magnitude::power_of_two(-1074));
}

#[test]
fn magnitudes_saturate_upwards() {
    let (tiny, huge) = (Magnitude::power_of_two(i64::MIN), Magnitude::power_of_two(1 << 29));
    assert!(tiny * tiny > Magnitude::ZERO && tiny / huge > Magnitude::ZERO && tiny.to_f64() > 0.0);
    assert_eq!([huge * huge, huge + huge, huge / tiny, Magnitude::new(f64::NAN)], [Magnitude::INFINITY; 4]);
    assert_eq!(tiny + huge, Magnitude::new(1f64.next_up()) * huge);
    assert_eq!(Magnitude::ZERO * Magnitude::INFINITY, Magnitude::ZERO);
}

#[test]
fn coarse_numbers_round_upwards() {
    for (fine, other) in pairs() {
        let a = Coarse::from(fine);
        assert_just_above(exact(a), exact(fine), 15);
        for b in [other.into(), Coarse::ZERO] {
            assert_just_above(exact(a + b), exact(a) + exact(b), 14);
            assert_just_above(exact(a.mean(b)), (exact(a) + exact(b)) >> 1, 14);
            let mean_square = (exact(a).square() + exact(b).square()) >> 1;
            assert_just_above(exact(a.root_mean_square(b)).square(), mean_square, 13);
            assert_eq!(Some(a.cmp(&b)), exact(a).partial_cmp(&exact(b)));
        }
    }
}

#[test]
fn coarse_numbers_saturate_upwards() {
    let least = Coarse::from(Magnitude::power_of_two(-1 << 20));
    assert_eq!(Magnitude::from(least), Magnitude::power_of_two(-65_535));
    assert_eq!([least.mean(Coarse::ZERO), least.root_mean_square(Coarse::ZERO)], [least; 2]);
    let large = Coarse::from(Magnitude::power_of_two(65_535));
    for beyond in [large + large, Magnitude::power_of_two(65_536).into(), Magnitude::INFINITY.into()] {
        assert_eq!(Magnitude::from(beyond.mean(Coarse::ZERO)), Magnitude::INFINITY);
    }
}
