//! The processor's floating-point state, which belongs to the host program.
//!
//! Every bound assumes arithmetic that rounds to nearest, keeps subnormal numbers and does not trap. A host may
//! have chosen otherwise: any program that is linked with `-ffast-math` flushes subnormals to zero.

#![allow(unsafe_code)]

use std::hint::black_box;

/// Runs `work` with IEEE 754's default arithmetic, which rounds to nearest, keeps subnormal numbers and does not
/// trap. Afterwards, even after a panic, the thread's modes and exception flags are as they were.
///
/// Spinney's own functions do this by themselves. It is for your code, if a bound rests on its arithmetic. Where
/// the modes are the default already, it does little more than read them twice.
///
/// ```
/// let tiny = std::hint::black_box(f64::MIN_POSITIVE);
/// assert!(spinney::with_default_floats(|| tiny / 2.0 > 0.0));
/// ```
#[inline(always)]
pub fn with_default_floats<R>(mut work: impl FnOnce() -> R) -> R {
    let _host = Restore(state::replace_with_default());
    // The compiler takes arithmetic to be pure, so it could move some out from between the two changes of state.
    // It cannot if the inputs may have changed after the first, and the result before the second.
    black_box(&mut work);
    let mut result = work();
    black_box(&mut result);
    result
}

/// Gives this thread the default arithmetic for good. It is for the pool's threads, which are not the host's.
pub(crate) fn reset_floats() {
    state::replace_with_default();
}

struct Restore(state::Saved);

impl Drop for Restore {
    #[inline(always)]
    fn drop(&mut self) {
        state::restore(&self.0);
    }
}

/// MXCSR holds the modes and the flags of all arithmetic here. The x87 unit has a control word of its own, which
/// users' functions meet in `fegetround`, `fesetround` and `long double`.
#[cfg(target_arch = "x86_64")]
mod state {
    use std::arch::asm;

    pub type Saved = (u32, u16);

    const FLAGS: u32 = 0x3F;
    const DEFAULT_MODES: u32 = 0x1F80;
    const X87_ROUNDING: u16 = 0xC00;
    const X87_MASKS: u16 = 0x3F;

    #[inline(always)]
    fn read() -> Saved {
        let (mut sse, mut x87) = (0u32, 0u16);
        // SAFETY: the instructions only write the two variables, which have the right sizes.
        unsafe {
            asm!("stmxcsr [{}]", "fnstcw [{}]", in(reg) &raw mut sse, in(reg) &raw mut x87, options(nostack, preserves_flags));
        }
        (sse, x87)
    }

    /// A write costs far more than a read, so it is made only for a change.
    #[inline(always)]
    fn change(from: Saved, (sse, x87): Saved) {
        if from != (sse, x87) {
            // SAFETY: the values are the state that Rust assumes, or the one that the caller had before.
            unsafe {
                asm!("ldmxcsr [{}]", "fldcw [{}]", in(reg) &raw const sse, in(reg) &raw const x87, options(nostack))
            };
        }
    }

    #[inline(always)]
    pub fn replace_with_default() -> Saved {
        let saved @ (sse, x87) = read();
        change(saved, (DEFAULT_MODES | sse & FLAGS, x87 & !X87_ROUNDING | X87_MASKS));
        saved
    }

    #[inline(always)]
    pub fn restore(&saved: &Saved) {
        change(read(), saved);
    }
}

/// FPCR holds the modes, whose defaults are all zero, and FPSR the flags.
#[cfg(target_arch = "aarch64")]
mod state {
    use std::arch::asm;

    pub type Saved = (u64, u64);

    #[inline(always)]
    fn read() -> Saved {
        let (modes, flags);
        // SAFETY: the instructions only copy two registers that any program may read.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) modes, out(reg) flags, options(nostack, preserves_flags));
        }
        (modes, flags)
    }

    #[inline(always)]
    fn write((modes, flags): Saved) {
        // SAFETY: the values are the state that Rust assumes, or the one that the caller had before.
        unsafe { asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) modes, in(reg) flags, options(nostack)) };
    }

    #[inline(always)]
    pub fn replace_with_default() -> Saved {
        let (modes, flags) = read();
        if modes != 0 {
            write((0, flags));
        }
        (modes, flags)
    }

    #[inline(always)]
    pub fn restore(&saved: &Saved) {
        if read() != saved {
            write(saved);
        }
    }
}

/// Other processors go through the C library, which is slower.
#[cfg(all(not(any(target_arch = "x86_64", target_arch = "aarch64")), target_os = "linux"))]
mod state {
    use std::ffi::c_int;

    /// Room for the `fenv_t` of any processor.
    pub type Saved = [u64; 8];

    /// `FE_DFL_ENV`, as glibc and musl define it.
    const DEFAULT: *const Saved = std::ptr::without_provenance(usize::MAX);

    unsafe extern "C" {
        fn fegetenv(saved: *mut Saved) -> c_int;
        fn fesetenv(saved: *const Saved) -> c_int;
    }

    pub fn replace_with_default() -> Saved {
        let mut saved = Saved::default();
        // SAFETY: `saved` is large enough, and the new state is the one that Rust assumes.
        unsafe {
            fegetenv(&raw mut saved);
            fesetenv(DEFAULT);
        }
        saved
    }

    pub fn restore(saved: &Saved) {
        // SAFETY: `fegetenv` wrote `saved`.
        unsafe { fesetenv(saved) };
    }
}

/// Elsewhere the host has to keep the default state itself.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64", target_os = "linux")))]
mod state {
    pub struct Saved;

    pub fn replace_with_default() -> Saved {
        Saved
    }

    pub fn restore(_: &Saved) {}
}
