//! A state in the making, and its running error bound.
//!
//! Let ψ be the exact state, and let the computed one lie within b of it, so that its norm is at most
//! 1 + b. A step applies a matrix within η of the exact unitary, and the engine adds an error e. The
//! unitary does not stretch the old error, so the new bound is b + η·(1 + b) + e.

use spinney_core::{Bounded, Diagram, ErrorBound, LocalMatrix, Magnitude, Manager, Norm, Result, Value};

use crate::numbers::{Leaf, Wide, narrow_block};

/// The largest leaf is measured after this many mixing gates. Each changes it by at most √2.
const MIXES_PER_MEASURE: u32 = 6;
/// A rescaling by less than 2 to this power waits for a gate that can carry it for free.
const URGENT_SHIFT: i32 = 3;

/// The computed state is `phase` · 2^`exponent` · `diagram`, times the basis state of the known qubits.
#[derive(Clone)]
pub(super) struct Register<V: Leaf> {
    /// It does not depend on the variables of known qubits.
    diagram: Diagram<V>,
    /// By variable: the value of each qubit that is in no superposition.
    known: Vec<Option<bool>>,
    known_count: u32,
    /// `None` stands for 1.
    phase: Option<V::Wide>,
    exponent: i64,
    /// `None` if the leaves must stay the amplitudes themselves.
    scaling: Option<Scaling>,
    error: ErrorBound,
}

/// Keeps the largest leaf near 1, so that δ follows the amplitudes and nothing underflows.
#[derive(Clone, Copy, Default)]
struct Scaling {
    mixes: u32,
    /// The power of two by which the leaves should be multiplied.
    shift: i32,
}

/// A table of 2×2 blocks on `target`, as [`LocalMatrix`] has it, and how far it is from a unitary one.
pub(super) struct Operation<W> {
    pub target: u32,
    pub controls: Vec<(u32, bool)>,
    pub selectors: Vec<u32>,
    pub blocks: Vec<[W; 4]>,
    pub error: Magnitude,
}

/// The part of a state in which one qubit has a given value.
pub(super) struct Half<V> {
    pub diagram: Diagram<V>,
    /// The Euclidean length of its leaves, with that qubit and the known ones left out.
    pub length: Magnitude,
}

impl<V: Leaf> Register<V> {
    pub fn new(manager: &Manager<V>, qubits: u32, rescales: bool) -> Self {
        Self {
            diagram: manager.one(),
            known: vec![Some(false); qubits as usize],
            known_count: qubits,
            phase: None,
            exponent: 0,
            scaling: rescales.then(Scaling::default),
            error: ErrorBound::ZERO,
        }
    }

    pub fn diagram(&self) -> &Diagram<V> {
        &self.diagram
    }

    pub fn error(&self) -> ErrorBound {
        self.error
    }

    pub fn known(&self, variable: u32) -> Option<bool> {
        self.known[variable as usize]
    }

    fn variables(&self) -> u32 {
        self.known.len() as u32
    }

    fn precision(&self) -> u32 {
        self.diagram.manager().precision()
    }

    /// The mantissa bits of the entries of gates.
    pub fn wide_bits(&self) -> u32 {
        V::Wide::bits(self.precision())
    }

    /// Accounts for a matrix that is within `distance` of the exact one.
    pub fn charge(&mut self, distance: ErrorBound) {
        if distance != ErrorBound::ZERO {
            self.error += distance * (Magnitude::ONE + self.error.total());
        }
    }

    pub fn charge_rounding(&mut self, distance: Magnitude) {
        self.charge(ErrorBound::new(distance, Magnitude::ZERO));
    }

    /// Takes the result of a step, whose error is in the Euclidean norm over all variables. That counts
    /// every entry twice for each known qubit.
    pub fn accept(&mut self, Bounded { diagram, error, .. }: Bounded<V>) {
        self.diagram = diagram;
        if error != ErrorBound::ZERO {
            let unit = Magnitude::power_of_two(2 * self.exponent - i64::from(self.known_count)).sqrt();
            self.error += error * self.phase.as_ref().map_or(unit, |phase| unit * phase.magnitude());
        }
    }

    /// Multiplies the state by `factor`, whose own error the caller charges.
    pub fn multiply_phase(&mut self, factor: &V::Wide, is_exact: bool) {
        if factor.is(1) {
            return;
        }
        if self.phase.is_some() && !is_exact {
            self.charge_rounding(self.product_rounding() * factor.magnitude());
        }
        self.phase = Some(self.phase.as_ref().map_or_else(|| factor.clone(), |phase| phase.times(factor)));
    }

    /// More than √5·u.
    fn product_rounding(&self) -> Magnitude {
        Magnitude::new(2.25).times_power_of_two(-i64::from(self.wide_bits()))
    }

    /// Changes the value of a known qubit.
    pub fn set_known(&mut self, variable: u32, value: bool) {
        self.known[variable as usize] = Some(value);
    }

    pub fn apply(&mut self, mut operation: Operation<V::Wide>) -> Result<()> {
        self.charge_rounding(operation.error);
        let is_mixing = operation.blocks.iter().any(|[a, b, ..]| !a.is(0) && !b.is(0));
        if let Some(value) = self.known(operation.target) {
            if operation.controls.is_empty() {
                let column = usize::from(value);
                if let [block] = &operation.blocks[..]
                    && self.stays_known(operation.target, [&block[column], &block[2 + column]])
                {
                    return Ok(());
                }
                // Both halves of the diagram are the same, so a diagonal block makes the column.
                let zero = V::Wide::small(0, self.wide_bits());
                for block in &mut operation.blocks {
                    *block = [block[column].clone(), zero.clone(), zero.clone(), block[2 + column].clone()];
                }
                self.known[operation.target as usize] = None;
                self.known_count -= 1;
            } else {
                self.unfold([operation.target])?;
            }
        }
        self.transform(operation)?;
        if is_mixing { self.after_mixing() } else { Ok(()) }
    }

    /// A known qubit gets these two amplitudes. It stays known if one of them merges with zero.
    fn stays_known(&mut self, variable: u32, amplitudes: [&V::Wide; 2]) -> bool {
        let sizes = amplitudes.map(Value::magnitude);
        let (value, lost) = (sizes[1] > sizes[0], sizes[0].min(sizes[1]));
        if lost > self.diagram.manager().delta() {
            return false;
        }
        self.charge(ErrorBound::new(Magnitude::ZERO, lost));
        self.set_known(variable, value);
        self.multiply_phase(amplitudes[usize::from(value)], false);
        true
    }

    /// Multiplies the diagram by an operation whose own error is already charged. One that touches
    /// every entry also takes in the phase and the waiting rescaling.
    fn transform(&mut self, operation: Operation<V::Wide>) -> Result<()> {
        let Operation { target, controls, selectors, mut blocks, error } = operation;
        // The norm of what the matrix is applied to, as a multiple of the state's.
        let mut weight = Magnitude::ONE;
        let mut shift = 0;
        if controls.is_empty() {
            if let Some(phase) = self.phase.take() {
                blocks.as_flattened_mut().iter_mut().for_each(|entry| *entry = entry.times(&phase));
                // The Frobenius norm of a block is at most √2 times its spectral norm.
                self.charge_rounding(
                    self.product_rounding() * Magnitude::new(1.42) * (Magnitude::ONE + error),
                );
                weight = Magnitude::new(1.0 + 1e-9) / phase.magnitude();
            }
            shift = self.scaling.as_mut().map_or(0, |scaling| std::mem::take(&mut scaling.shift));
        }
        if shift != 0 {
            blocks.as_flattened_mut().iter_mut().for_each(|entry| entry.times_power_of_two(shift));
            self.exponent -= i64::from(shift);
        }

        // Scaling down can underflow a double's entry. This is more than that loses, and nothing to rug.
        let underflow = if shift < 0 {
            Magnitude::power_of_two(-20 * i64::from(self.wide_bits()))
        } else {
            Magnitude::ZERO
        };
        let mut moved = Magnitude::ZERO;
        let narrow = |block| {
            let (block, distance) = narrow_block::<V>(block, self.precision());
            moved = moved.max(distance);
            block
        };
        let matrix = LocalMatrix::selected(target, &selectors, blocks.into_iter().map(narrow).collect())?;
        let matrix =
            controls.iter().fold(matrix, |matrix, &(variable, value)| matrix.with_control(variable, value));
        self.charge_rounding(((moved + underflow) * weight).times_power_of_two((-shift).into()));
        self.accept(self.diagram.transform(&matrix, Norm::Euclidean, self.variables())?);
        Ok(())
    }

    /// Takes the phase and the waiting rescaling into the diagram.
    fn settle(&mut self) -> Result<()> {
        let identity = [1, 0, 0, 1].map(|entry| V::Wide::small(entry, self.wide_bits()));
        let (controls, selectors) = (Vec::new(), Vec::new());
        self.transform(Operation {
            target: 0,
            controls,
            selectors,
            blocks: vec![identity],
            error: Magnitude::ZERO,
        })
    }

    /// Follows a gate that can change the size of the largest leaf.
    pub fn after_mixing(&mut self) -> Result<()> {
        let variables = self.variables();
        let Some(scaling) = &mut self.scaling else { return Ok(()) };
        scaling.mixes += 1;
        if scaling.mixes < MIXES_PER_MEASURE {
            return Ok(());
        }
        // The aim is [1/4, 1/2): leaves that grow need the room, or their noise would exceed δ.
        let largest = self.diagram.norm(Norm::Max, variables)?;
        let shift = largest.parts().map_or(0, |(_, exponent)| -2 - exponent);
        *scaling = Scaling { mixes: 0, shift };
        if shift.abs() >= URGENT_SHIFT { self.settle() } else { Ok(()) }
    }

    /// The two outcomes of measuring a qubit that is not known.
    pub fn halves(&self, variable: u32) -> Result<[Half<V>; 2]> {
        let half = |value| -> Result<_> {
            let diagram = self.diagram.restrict(&[(variable, value)])?;
            let repeats = Magnitude::power_of_two(-i64::from(self.known_count) - 1).sqrt();
            Ok(Half { length: diagram.norm(Norm::Euclidean, self.variables())? * repeats, diagram })
        };
        Ok([half(false)?, half(true)?])
    }

    /// Goes on with one outcome of a measurement, at length 1. The phase no longer matters, so its place
    /// is free for the scale. The errors so far stay in the sum.
    pub fn collapse(&mut self, variable: u32, value: bool, half: &Half<V>) -> Result<()> {
        self.diagram = half.diagram.clone();
        self.set_known(variable, value);
        self.known_count += 1;
        let scale = Magnitude::ONE / half.length;
        self.exponent =
            scale.parts().filter(|_| self.scaling.is_some()).map_or(0, |(_, exponent)| exponent.into());
        let rest = scale.times_power_of_two(-self.exponent).to_float();
        self.phase = Some(V::Wide::rounded(&rest.into(), self.wide_bits()));
        // The largest leaf may have gone with the other outcome. A given δ needs true amplitudes.
        match &mut self.scaling {
            Some(scaling) => {
                scaling.mixes = MIXES_PER_MEASURE;
                self.after_mixing()
            }
            None => self.settle(),
        }
    }

    /// Puts known qubits, given from the last variable up, into the diagram. This is exact.
    pub fn unfold(&mut self, variables: impl IntoIterator<Item = u32>) -> Result<()> {
        let manager = self.diagram.manager();
        let (zero, mut basis_state) = (manager.zero(), manager.one());
        for variable in variables {
            basis_state = match self.known[variable as usize].take() {
                Some(true) => manager.node(variable, &zero, &basis_state)?,
                Some(false) => manager.node(variable, &basis_state, &zero)?,
                None => continue,
            };
            self.known_count -= 1;
        }
        self.diagram = self.diagram.times(&basis_state)?.diagram;
        Ok(())
    }

    /// The diagram over all qubits, the power of two that makes amplitudes of its leaves, and the bound.
    pub fn finish(mut self) -> Result<(Diagram<V>, i64, ErrorBound)> {
        if self.phase.is_some() {
            self.settle()?;
        }
        self.unfold((0..self.variables()).rev())?;
        Ok((self.diagram, self.exponent, self.error))
    }
}
