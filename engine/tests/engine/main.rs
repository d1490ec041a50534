//! The engine through its public interface, held against exact dense arithmetic.

#![cfg(not(loom))]

/// Makes a module with one test for each floating-point leaf type from a function that is generic in it.
macro_rules! for_each_leaf_type {
    (and rationals: $($test:ident),+) => {$(
        for_each_leaf_type!(@module $test, rational spinney::rug::Rational);
    )+};
    ($($test:ident),+) => {$(
        for_each_leaf_type!(@module $test);
    )+};
    (@module $test:ident $(, $name:ident $leaf:ty)?) => {
        mod $test {
            for_each_leaf_type!(@ $test:
                real_32 f32,
                real_64 f64,
                real_big spinney::rug::Float,
                complex_32 spinney::num_complex::Complex32,
                complex_64 spinney::num_complex::Complex64,
                complex_big spinney::rug::Complex
                $(, $name $leaf)?
            );
        }
    };
    (@ $test:ident: $($name:ident $leaf:ty),+) => {$(
        #[test]
        fn $name() {
            super::$test::<$leaf>();
        }
    )+};
}

mod arithmetic;
mod bounds;
mod callbacks;
mod cases;
mod concurrency;
mod contractions;
mod damage;
mod depth;
mod drawing;
mod extremes;
mod limits;
mod misuse;
mod oracle;
mod paper;
mod pauses;
mod replacing;
mod saving;
mod sifting;
mod structure;
mod theory;
mod weighted;
