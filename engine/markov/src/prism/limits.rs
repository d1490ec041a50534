//! Sizes past which a model is refused. `docs/prism.md` lists them.

/// Brackets, prefix operators and calls inside one another.
pub(super) const NESTING: usize = 2_000;
/// The length of a chain of constants and formulas that refer to one another, or of modules that copy one
/// another.
pub(super) const REFERENCES: usize = 2_000;
/// The characters of a number, and the size of its decimal exponent.
pub(super) const DIGITS: usize = 9_999;
/// The bits of an exact numerator or denominator. Longer fractions are enclosed, and integers refused.
pub(super) const NUMBER_BITS: u32 = 1 << 16;
/// The mantissa bits of the ends of an enclosure.
pub(super) const ENCLOSURE_BITS: u32 = 512;
/// The values of one variable. Its diagram has a leaf for each.
pub(super) const RANGE: u32 = 1 << 20;
/// The bits of a state.
pub(super) const STATE_BITS: u32 = 1 << 14;
/// Commands in all, the copies made by renaming included.
pub(super) const COMMANDS: usize = 1 << 20;
