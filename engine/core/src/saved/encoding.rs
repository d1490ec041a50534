//! Numbers as the bytes of a section. Each value has exactly one form, which `docs/format.md` describes.

pub use crate::values::bytes::{put_value, take_value};
pub use crate::values::encoding::{Decoded, put_magnitude, take_magnitude, take_u32, take_u64};
