//! The enumerations that C passes as integers. Their values are fixed.

use spinney::markov::{Engine, Kind};
use spinney::quantum::{Phases, Representation, Strategy};
use spinney::{Comparison, Function, Norm, Operator, Reduction};

use crate::result::{Failure, Result};

/// The type of a manager's leaves. Complex ones lack all that needs an order.
#[repr(u32)]
pub enum spinney_leaf_type {
    /// float: 24 mantissa bits.
    Float = 0,
    /// double: 53 mantissa bits.
    Double = 1,
    /// A float of the precision in the settings, by default 128 bits.
    BigFloat = 2,
    /// Two floats.
    ComplexFloat = 3,
    /// Two doubles.
    ComplexDouble = 4,
    /// Two floats of the precision in the settings.
    BigComplex = 5,
    /// Exact fractions, with no precision and no delta.
    Rational = 6,
}

/// A way to measure a vector, or its error.
#[repr(u32)]
pub enum spinney_norm {
    /// The largest modulus of an entry. Stochastic matrices do not stretch it.
    Max = 0,
    /// The sum of the moduli. Stepping a probability distribution does not stretch it.
    Sum = 1,
    /// The Euclidean length. Unitary matrices do not stretch it.
    Euclidean = 2,
}

/// An operation on two values.
#[repr(u32)]
pub enum spinney_operator {
    /// a + b.
    Plus = 0,
    /// a - b.
    Minus = 1,
    /// a * b.
    Times = 2,
    /// a / b.
    Divide = 3,
    /// The smaller of two real values.
    Min = 4,
    /// The larger of two real values.
    Max = 5,
    /// a to the power b, where 0^0 is 1. Rational leaves need a whole b.
    Power = 6,
    /// a - b * floor(a / b) of real values.
    Modulo = 7,
}

/// A function of one value.
#[repr(u32)]
pub enum spinney_function {
    /// -a.
    Negate = 0,
    /// The complex conjugate.
    Conjugate = 1,
    /// The modulus.
    Abs = 2,
    /// The floor of a real value.
    Floor = 3,
    /// The ceiling of a real value.
    Ceil = 4,
    /// The natural logarithm. Not for rational leaves.
    Log = 5,
    /// e to the power a. Not for rational leaves.
    Exp = 6,
    /// The square root. Not for rational leaves.
    Sqrt = 7,
}

/// A relation between two values. Complex values know only the first two.
#[repr(u32)]
pub enum spinney_comparison {
    /// a == b.
    Equal = 0,
    /// a != b.
    NotEqual = 1,
    /// a < b.
    Less = 2,
    /// a <= b.
    LessOrEqual = 3,
    /// a > b.
    Greater = 4,
    /// a >= b.
    GreaterOrEqual = 5,
}

/// An operation on two sets.
#[repr(u32)]
pub enum spinney_connective {
    /// The intersection.
    And = 0,
    /// The union.
    Or = 1,
    /// The symmetric difference.
    Xor = 2,
    /// The members of the first that are not in the second.
    AndNot = 3,
}

/// How entries that differ only in removed variables are combined.
#[repr(u32)]
pub enum spinney_reduction {
    /// Their sum.
    Sum = 0,
    /// The least of real entries.
    Min = 1,
    /// The greatest of real entries.
    Max = 2,
}

/// A figure about a manager.
#[repr(u32)]
pub enum spinney_statistic {
    /// Slots in use for inner nodes. Just after a collection these are the live ones.
    Nodes = 0,
    /// Slots in use for leaves. 0 and 1 are always there.
    Leaves = 1,
    /// The inner nodes that fit before the next collection or growth.
    NodeCapacity = 2,
    /// The leaves that fit before the next collection or growth.
    LeafCapacity = 3,
    /// The entries of the operation cache.
    CacheCapacity = 4,
    /// The garbage collections so far.
    Collections = 5,
    /// The bytes counted against the cap.
    MemoryUsed = 6,
    /// The cap in bytes.
    MemoryCap = 7,
    /// The number of worker threads.
    Threads = 8,
    /// Slots in use for the nodes of weighted vectors.
    WeightedNodes = 9,
    /// The recursion steps of all operations so far, counted in batches of about a thousand.
    Steps = 10,
    /// The steps among them that had to follow one another. No number of cores can be faster than
    /// STEPS / CRITICAL_PATH times one.
    CriticalPath = 11,
}

/// The way that a simulation applies gates.
#[repr(u32)]
pub enum spinney_strategy {
    /// Reorders and fuses gates, and chooses the variable order.
    Auto = 0,
    /// Gates in file order, each a matrix diagram through Multiply.
    Textbook = 1,
}

/// Whose matrices the gates have, where Qiskit and the OpenQASM specifications differ by a phase.
#[repr(u32)]
pub enum spinney_phases {
    /// Qiskit's, on which the files that it exports rely.
    Qiskit = 0,
    /// Those of the specification for U, u2 and u3 in OpenQASM 3, and of the original qelib1.inc for cu3.
    Specification = 1,
}

/// The form in which a state is kept.
#[repr(u32)]
pub enum spinney_representation {
    /// For settings only: the simulator chooses, and may change its choice midway.
    Auto = 0,
    /// The paper's diagram, which shares equal subvectors.
    Mtbdd = 1,
    /// An edge-weighted diagram, which also shares subvectors that are multiples of one another.
    Weighted = 2,
    /// An array of all amplitudes.
    Dense = 3,
}

impl From<Representation> for spinney_representation {
    fn from(form: Representation) -> Self {
        match form {
            Representation::Mtbdd => Self::Mtbdd,
            Representation::Weighted => Self::Weighted,
            Representation::Dense => Self::Dense,
            _ => unreachable!("each form has a code"),
        }
    }
}

/// The way that a Markov model is held.
#[repr(u32)]
pub enum spinney_engine {
    /// For settings only: sparse where the states fit, and otherwise symbolic.
    Auto = 0,
    /// A list of the reachable states and their transitions.
    Sparse = 1,
    /// Decision diagrams, which hold only DTMCs, but far more states if the model is regular.
    Symbolic = 2,
}

impl From<Engine> for spinney_engine {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Sparse => Self::Sparse,
            Engine::Symbolic => Self::Symbolic,
            _ => unreachable!("each engine has a code"),
        }
    }
}

/// The way that a Markov model moves from state to state.
#[repr(u32)]
pub enum spinney_kind {
    /// A discrete-time Markov chain.
    Dtmc = 0,
    /// A Markov decision process.
    Mdp = 1,
    /// A continuous-time Markov chain.
    Ctmc = 2,
}

impl From<Kind> for spinney_kind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Dtmc => Self::Dtmc,
            Kind::Mdp => Self::Mdp,
            Kind::Ctmc => Self::Ctmc,
            _ => unreachable!("each kind has a code"),
        }
    }
}

/// A part of a complex number.
#[repr(u32)]
pub enum spinney_part {
    /// The real part.
    Real = 0,
    /// The imaginary part, which is 0 for a real number.
    Imaginary = 1,
}

/// What an integer from C stands for.
pub(crate) trait Choice: Sized {
    fn of(code: u32) -> Result<Self>;
}

impl Choice for Option<Representation> {
    fn of(code: u32) -> Result<Self> {
        if code == spinney_representation::Auto as u32 {
            Ok(None)
        } else {
            Representation::of(code).map(Some)
        }
    }
}

macro_rules! choices {
    ($($codes:ident => $choice:ident: $($variant:ident)*;)*) => {$(
        impl Choice for $choice {
            fn of(code: u32) -> Result<Self> {
                $(if code == $codes::$variant as u32 {
                    return Ok(Self::$variant);
                })*
                Err(Failure::invalid(format!("{code} is not a {}", stringify!($codes))))
            }
        }
    )*};
}

choices! {
    spinney_leaf_type => spinney_leaf_type:
        Float Double BigFloat ComplexFloat ComplexDouble BigComplex Rational;
    spinney_norm => Norm: Max Sum Euclidean;
    spinney_operator => Operator: Plus Minus Times Divide Min Max Power Modulo;
    spinney_function => Function: Negate Conjugate Abs Floor Ceil Log Exp Sqrt;
    spinney_comparison => Comparison: Equal NotEqual Less LessOrEqual Greater GreaterOrEqual;
    spinney_connective => spinney_connective: And Or Xor AndNot;
    spinney_reduction => Reduction: Sum Min Max;
    spinney_statistic => spinney_statistic:
        Nodes Leaves NodeCapacity LeafCapacity CacheCapacity Collections MemoryUsed MemoryCap Threads
        WeightedNodes Steps CriticalPath;
    spinney_strategy => Strategy: Auto Textbook;
    spinney_representation => Representation: Mtbdd Weighted Dense;
    spinney_phases => Phases: Qiskit Specification;
    spinney_engine => Engine: Auto Sparse Symbolic;
    spinney_part => spinney_part: Real Imaginary;
}
