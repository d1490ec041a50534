//! The names that are in scope, and the constructs that the parser is inside.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::value::{Type, Value};
use super::wires::Operand;

#[derive(Clone)]
pub(super) enum Symbol {
    Qubits(Operand),
    /// A classical register, or a variable whose value has come to depend on a measurement.
    Bits(Operand, Type),
    /// A variable whose value is known while the file is read.
    Variable(Value, Type),
    Constant(Value),
    /// A qubit of the gate that is being defined, by position.
    Formal(u32),
    Subroutine(Rc<Subroutine>),
}

pub(super) struct Subroutine {
    pub parameters: Vec<(String, Parameter)>,
    pub result: Option<Type>,
    /// The source of its body, and the byte at which that starts.
    pub body: (usize, usize),
}

#[derive(Clone, Copy)]
pub(super) enum Parameter {
    Qubits(Option<u32>),
    Value(Type),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Construct {
    Block,
    /// Code that runs or not as a measurement decides.
    Branch,
    Loop,
    Iteration,
    Gate,
    /// With the type of its result, and the first of the hidden bits that are its own.
    Subroutine(Option<Type>, u32),
}

pub(super) struct Scope {
    pub construct: Construct,
    pub names: FxHashMap<String, Symbol>,
    /// The label at its end, once a jump that depends on a measurement leads there.
    pub exit: Option<u32>,
}

/// The global scope comes first, and the innermost last.
pub(super) struct Scopes(pub Vec<Scope>);

impl Scopes {
    pub fn new() -> Self {
        let mut scopes = Self(Vec::new());
        scopes.push(Construct::Block);
        scopes
    }

    pub fn push(&mut self, construct: Construct) {
        self.0.push(Scope { construct, names: FxHashMap::default(), exit: None });
    }

    pub fn is_global(&self) -> bool {
        self.0.len() == 1
    }

    pub fn innermost(&mut self) -> &mut Scope {
        self.0.last_mut().expect("the global scope stays")
    }

    /// The innermost gate or subroutine, or else the global scope.
    pub fn routine(&self) -> usize {
        let is_routine =
            |scope: &Scope| matches!(scope.construct, Construct::Gate | Construct::Subroutine(..));
        self.0.iter().rposition(is_routine).unwrap_or(0)
    }

    /// A symbol and its scope. A subroutine sees the global names, but not those of its caller.
    pub fn find(&self, name: &str) -> Option<(usize, &Symbol)> {
        let mut visible = (self.routine()..self.0.len()).rev().chain([0]);
        visible.find_map(|index| Some((index, self.0[index].names.get(name)?)))
    }

    /// Whether a measurement decides if the present statement runs, given that scope `outer` does.
    pub fn is_conditional_within(&self, outer: usize) -> bool {
        self.0[outer + 1..].iter().any(|scope| scope.construct == Construct::Branch || scope.exit.is_some())
    }
}
