//! Sizes past which a circuit is refused. `docs/qasm.md` lists them for users.

pub(super) const QUBITS: u32 = 65_536;
pub(super) const CLASSICAL_BITS: u32 = 1_048_576;
/// Instructions once definitions and whole-register operands are expanded.
pub(super) const INSTRUCTIONS: u64 = 20_000_000;
/// Calls, operands and arithmetic operations met while expanding. These need their own limit, because a gate
/// can take any number of them and still expand to no instruction.
pub(super) const EXPANSION_STEPS: u64 = 200_000_000;
/// Brackets, signs and powers inside one another. The expression parser recurses this deep.
pub(super) const NESTING: u32 = 200;
/// Blocks, branches, loops and calls of subroutines inside one another, `else if` included.
/// Whatever walks instructions recurses this deep.
pub(super) const BRANCH_DEPTH: u32 = 64;
/// The expansion steps charged for each control that a modifier adds to a gate. They are charged because
/// every gate stores its own copy of its controls.
pub(super) const STEPS_PER_CONTROL: u64 = 4;
/// The expansion steps charged for each gate in a fractional power.
pub(super) const STEPS_PER_POWER: u64 = 32;
/// The text of a loop or a subroutine costs one expansion step for this many bytes, each time that it is read.
pub(super) const BYTES_PER_STEP: u64 = 2;
/// Iterations of one `while` loop whose condition is known while the file is read.
pub(super) const UNROLLED_ITERATIONS: u32 = 1_000_000;
/// Iterations in one shot, of all loops that depend on a measurement.
pub(super) const MEASURED_ITERATIONS: u32 = 100_000;
pub(super) const INCLUDE_DEPTH: usize = 32;
pub(super) const INCLUDES: usize = 1_024;
pub(super) const LITERAL_LENGTH: usize = 4_096;
pub(super) const LITERAL_EXPONENT: u32 = 1_000;
/// Every value inside an angle is below 2 to this power, give or take a bit.
pub(super) const VALUE_BITS: u32 = 4_096;
/// Bits spent, beyond those asked for, on cancellation and on telling a value from zero.
pub(super) const EXTRA_PRECISION: u32 = 16_384;
/// Memory for the distinct angles of one circuit.
pub(super) const ANGLE_BYTES: usize = 1 << 30;
/// Arithmetic on long numbers while reading, as `effort` counts it: some seconds' worth.
pub(super) const EFFORT: u64 = 1 << 28;

/// The cost of multiplying numbers of this many bits. Ordinary angles cost nothing.
pub(super) fn effort(bits: u64) -> u64 {
    (bits / 256).pow(2)
}
