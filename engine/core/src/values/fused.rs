//! The fused multiply-add, which gives the rounding error of a product exactly.
//!
//! Unless the whole program is built for a recent x86-64 processor, `f64::mul_add` is a call into the math
//! library. This uses the instruction in place wherever the processor turns out to have it.

#![allow(unsafe_code)]

/// `a`·`b` + `c`, rounded once.
#[inline(always)]
pub(super) fn multiply_add(a: f64, b: f64, c: f64) -> f64 {
    #[cfg(all(target_arch = "x86_64", not(target_feature = "fma")))]
    if is_x86_feature_detected!("fma") {
        let mut result = c;
        // SAFETY: the processor has the instruction, and it changes only the register that is named.
        unsafe {
            std::arch::asm!(
                "vfmadd231sd {}, {}, {}",
                inout(xmm_reg) result, in(xmm_reg) a, in(xmm_reg) b,
                options(nomem, nostack, preserves_flags),
            );
        }
        return result;
    }
    a.mul_add(b, c)
}
