//! A parsed file: every name resolved, nothing expanded yet.

use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use rug::Integer;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use spinney_core::source::Source;

use super::allowance::Allowance;
use super::error::{Notes, Result};
use super::options::ReadOptions;
use super::scope::Scopes;
use super::value::Step;
use super::version::Version;
use super::wires::Operand;
use crate::angle::AngleId;
use crate::angle::builder::AngleBuilder;
use crate::circuit::Location;
use crate::formula::Formula;
use crate::library::{GLOBAL_PHASE, LIBRARY, LibraryGate, Origin};
use crate::limits;

pub(super) struct Program {
    pub version: Version,
    /// An input is removed from these when it is declared.
    pub options: ReadOptions,
    pub notes: Notes,
    pub sources: Vec<Source>,
    /// The files now being parsed, outermost first, with their canonical paths where they have one.
    pub open_files: Vec<Option<PathBuf>>,
    pub scopes: Scopes,
    /// The scope that a `break`, `continue` or `return` is leaving. Statements are skipped until it ends.
    pub leaving: Option<usize>,
    /// How many statements, and how many expressions, the parser is inside.
    pub depth: u32,
    pub nesting: u32,
    labels: u32,
    pub has_library: bool,
    pub has_quantinuum_library: bool,
    /// Those of the gates in `dialect.rs` that have been used.
    pub dialect_gates: FxHashMap<&'static str, Callee>,
    pub gates: FxHashMap<String, Callee>,
    pub definitions: Vec<Definition>,
    pub statements: Vec<Statement>,
    pub angles: AngleBuilder,
    pub qubits: u32,
    pub has_physical_qubits: bool,
    pub classical_bits: u32,
    /// These are numbered from the limit on classical bits, until expansion puts them behind the others.
    pub hidden_bits: u32,
    /// The hidden bit that holds the value of a condition.
    pub test_bit: Option<u32>,
    pub cost: Cost,
    pub allowance: Rc<Allowance>,
    /// About the memory of the statements and definitions.
    pub bytes: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    Library(&'static LibraryGate),
    /// An index into the definitions.
    Defined(usize),
    /// Qiskit writes `reset` in the body of its `initialize`.
    Reset,
}

impl Callee {
    pub fn is_global_phase(self) -> bool {
        matches!(self, Self::Library(gate) if gate.qubits == 0)
    }
}

/// A gate with its modifiers.
pub(super) struct Modified {
    pub callee: Callee,
    /// The value that each of the first operands must have. The callee gets the other operands.
    pub controls: Box<[bool]>,
    pub repeats: u64,
    pub inverse: bool,
    /// How many real exponents follow the callee's parameters. They apply in order, after the whole power.
    pub exponents: u8,
}

/// A `gate` or `opaque` declaration. It calls only earlier ones, so expansion ends.
pub(super) struct Definition {
    pub name: String,
    pub parameters: usize,
    pub qubits: usize,
    pub body: Vec<Call>,
    pub cost: Cost,
    /// The definition of an opaque gate that this one is, or calls at some depth.
    pub opaque: Option<usize>,
}

/// One gate in the body of a definition.
pub(super) struct Call {
    pub gate: Modified,
    /// Postfix steps that leave one angle on the stack for each of the callee's parameters.
    pub arguments: Vec<Step>,
    /// Positions among the definition's own qubits.
    pub qubits: Vec<usize>,
}

pub(super) struct Statement {
    pub action: Action,
    /// The size of its whole-register operands, or 1 if it has none.
    pub repetitions: u32,
    pub location: Location,
}

pub(super) enum Action {
    Apply {
        gate: Modified,
        parameters: SmallVec<[AngleId; 4]>,
        operands: SmallVec<[Operand; 2]>,
    },
    Measure {
        qubit: Operand,
        bit: Operand,
    },
    Reset(Operand),
    If {
        bits: Range<u32>,
        value: Integer,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    Assign {
        bits: Operand,
        formula: Formula,
    },
    /// The label that later jumps lead to.
    LoopStart(u32),
    Repeat(u32),
    /// The label that earlier jumps lead to.
    Exit(u32),
    Jump(u32),
}

/// The instructions that expansion will produce, and the steps that it will take. The counts saturate, since
/// nested definitions grow exponentially.
#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    pub instructions: u64,
    pub steps: u64,
    /// How many of the instructions are swaps, which become three gates under a control.
    pub swaps: u64,
}

impl Cost {
    pub const ONE_INSTRUCTION: Self = Self { instructions: 1, steps: 1, swaps: 0 };

    pub fn add(&mut self, other: Self, times: u64) {
        self.instructions = self.instructions.saturating_add(other.instructions.saturating_mul(times));
        self.steps = self.steps.saturating_add(other.steps.saturating_mul(times));
        self.swaps = self.swaps.saturating_add(other.swaps.saturating_mul(times));
    }

    fn controlled(self, controls: usize) -> Self {
        if controls == 0 {
            return self;
        }
        let instructions = self.instructions.saturating_add(self.swaps.saturating_mul(2));
        let copies = instructions.saturating_mul(controls as u64 * limits::STEPS_PER_CONTROL);
        Self { instructions, steps: self.steps.saturating_add(copies), swaps: 0 }
    }
}

impl Program {
    pub fn new(version: Version, options: ReadOptions, allowance: Rc<Allowance>) -> Self {
        let is_3 = version == Version::Three;
        let predefined = LIBRARY
            .iter()
            .filter(|gate| gate.origin != Origin::Standard && !(is_3 && gate.name == "CX"))
            .chain(is_3.then_some(&GLOBAL_PHASE));
        Self {
            version,
            options,
            notes: Notes::default(),
            sources: Vec::new(),
            open_files: Vec::new(),
            scopes: Scopes::new(),
            leaving: None,
            depth: 0,
            nesting: 0,
            labels: 0,
            has_library: false,
            has_quantinuum_library: false,
            dialect_gates: FxHashMap::default(),
            gates: predefined.map(|gate| (gate.name.to_owned(), Callee::Library(gate))).collect(),
            definitions: Vec::new(),
            statements: Vec::new(),
            angles: AngleBuilder::new(limits::EFFORT),
            qubits: 0,
            has_physical_qubits: false,
            classical_bits: 0,
            hidden_bits: 0,
            test_bit: None,
            cost: Cost::default(),
            allowance,
            bytes: 0,
        }
    }

    /// Counts `bytes` more against the memory cap, and any new angles.
    pub fn grow(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        self.allowance.cover(self.bytes + self.angles.bytes())
    }

    pub fn new_label(&mut self) -> u32 {
        self.labels += 1;
        self.labels - 1
    }

    pub fn next_hidden_bit(&self) -> u32 {
        limits::CLASSICAL_BITS + self.hidden_bits
    }

    /// The numbers of parameters and of qubits.
    pub fn signature(&self, callee: Callee) -> (usize, usize) {
        match callee {
            Callee::Library(gate) => (gate.parameters(), gate.qubits),
            Callee::Defined(index) => (self.definitions[index].parameters, self.definitions[index].qubits),
            Callee::Reset => (0, 1),
        }
    }

    pub fn operand_count(&self, gate: &Modified) -> usize {
        gate.controls.len() + self.signature(gate.callee).1
    }

    /// The cost of one call, apart from the arithmetic in its arguments.
    pub fn cost_of(&self, gate: &Modified) -> Cost {
        let mut once = match gate.callee {
            Callee::Library(gate) => {
                Cost { instructions: gate.lowered_length(), steps: 0, swaps: gate.is_swap().into() }
            }
            Callee::Defined(index) => self.definitions[index].cost,
            Callee::Reset => Cost::ONE_INSTRUCTION,
        };
        let handling = (1 + self.signature(gate.callee).0 + self.operand_count(gate)) as u64;
        once.steps = once.steps.saturating_add(handling);
        for _ in 0..gate.exponents {
            // A power turns swaps into gates, triples the gates, and may add a global phase.
            let gates = once.controlled(1).instructions.saturating_mul(3).saturating_add(1);
            let steps = once.steps.saturating_add(gates.saturating_mul(limits::STEPS_PER_POWER));
            once = Cost { instructions: gates, steps, swaps: 0 };
        }
        let mut cost = Cost::default();
        cost.add(once.controlled(gate.controls.len()), gate.repeats.max((gate.exponents > 0).into()));
        // A power of zero still has its operands looked up.
        Cost { steps: cost.steps.max(handling), ..cost }
    }

    pub fn opaque_within(&self, callee: Callee) -> Option<usize> {
        match callee {
            Callee::Library(_) | Callee::Reset => None,
            Callee::Defined(index) => self.definitions[index].opaque,
        }
    }
}
