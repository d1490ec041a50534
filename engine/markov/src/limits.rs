//! Sizes past which a model is refused. `docs/prism.md` lists them.

/// Brackets, prefix operators and calls inside one another.
pub(crate) const NESTING: usize = 2_000;
/// The length of a chain of constants and formulas that refer to one another, or of modules that copy one
/// another.
pub(crate) const REFERENCES: usize = 2_000;
/// The characters of a number, and the size of its decimal exponent.
pub(crate) const DIGITS: usize = 9_999;
/// The bits of an exact numerator or denominator. Longer fractions are enclosed, and integers refused.
pub(crate) const NUMBER_BITS: u32 = 1 << 16;
/// The mantissa bits of the ends of an enclosure.
pub(crate) const ENCLOSURE_BITS: u32 = 512;
/// The size of the bounds of a variable is below this, so that its values and their sums fit in a word.
pub(crate) const SMALL_INTEGERS: i64 = 1 << 61;
/// The bits of one variable in the symbolic engine, where its diagram has a leaf for each value.
pub(crate) const DIAGRAM_RANGE_BITS: u32 = 20;
/// The operators `P`, `R`, `S` and `filter` inside one another.
pub(crate) const OPERATORS: usize = 100;
/// The bits of a state.
pub(crate) const STATE_BITS: u32 = 1 << 14;
/// Commands in all, the copies made by renaming included.
pub(crate) const COMMANDS: usize = 1 << 20;
