//! Reading and displaying observables.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

#[test]
fn terms_may_be_written_in_several_ways() {
    for (text, shown) in [
        ("0.5*X10*X11 - 2*Y20*Z101 + 3", "0.5*X10*X11 - 2*Y20*Z101 + 3"),
        ("-Z1X0 + -.5e-1 Y2 - -1E+2*I", "-X0*Z1 - .5e-1*Y2 + 1E+2"),
        ("# energy\n1.5 Z0 # field\n\nZ1 +\n X0 *\n X1*2\n-I3 Z3\n1", "1.5*Z0 + Z1 + 2*X0*X1 - Z3 + 1"),
    ] {
        assert_eq!(Observable::parse(text).unwrap().to_string(), shown);
    }
    assert_eq!(Observable::parse("0.1").unwrap().terms[0].factor, Rational::from((1, 10)));
    assert_eq!(Observable::from_terms([]).unwrap().to_string(), "0");
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (text, cause) in [
        ("X0*Z0", "names qubit 0 twice"),
        ("X 0", "`X` needs the number of its qubit"),
        ("XX", "`X` needs the number of its qubit"),
        ("Z0 +", "ends in the middle of a term"),
        ("Z0 * - Z1", "but found `-`"),
        ("* Z1", "but found `*`"),
        ("Z0 2", "but found `2`"),
        ("2*3", "but found `3`"),
        ("0.5j*Z0", "but found `j`"),
        ("1.2.3*Z0", "`1.2.3` is not a number"),
        ("1e9999", "exponent"),
        ("Z99999999999", "there is no qubit"),
    ] {
        let source = Source::from_text("h.txt", format!("Z5\n{text}\n"));
        let message = Observable::from_source(&source).unwrap_err().to_string();
        assert!(message.starts_with("h.txt, line 2: ") && message.contains(cause), "{text}: {message}");
    }
    assert!(Observable::parse(" # nothing").is_err());
    assert!(Observable::from_terms([(f64::NAN, Vec::new())]).is_err());
    assert!(Observable::from_terms([(1.0, vec![(1, Pauli::X), (1, Pauli::X)])]).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 4000, ..ProptestConfig::default() })]

    #[test]
    fn any_text_is_refused_or_displays_as_it_reads(text in "[XYZI0-3e.*+\\-# \nπ]{0,10}") {
        if let Ok(shown) = Observable::parse(&text).map(|observable| observable.to_string()) {
            prop_assert_eq!(Observable::parse(&shown).unwrap().to_string(), shown);
        }
    }
}
