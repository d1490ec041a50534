//! The fixed limits on variables and precision, which every layer of the core checks.

/// Variables are numbered from 0, at the top, up to but not including this.
pub const MAX_VARIABLES: u32 = 1 << 20;

/// The most mantissa bits that a leaf can have.
pub const MAX_PRECISION: u32 = 16_384;
