//! Matrices that act on one variable, such as quantum gates.

use super::handle::{Bounded, Diagram, check_count};
use super::manager::Manager;
use crate::accuracy::{Norm, RunningError};
use crate::error::{Error, Result};
use crate::operations::local::{Kernel, Pair, Program, Single};
use crate::operations::multiply::make_blocks;
use crate::operations::{Outcome, Step, Worker};
use crate::resources::with_default_floats;
use crate::tables::{Id, Leaves};
use crate::values::Value;
use crate::values::arithmetic::{self, Rounded};

/// The most variables that may select among the blocks of one matrix.
const MAX_SELECTORS: usize = 16;

/// A matrix that mixes only entries that differ in one variable, the target.
///
/// It acts as a 2×2 block on the target where all controls have their given values, and as the
/// identity elsewhere. Other variables may select the block from a table.
///
/// ```
/// use spinney::{LocalMatrix, Manager, Norm, Settings};
///
/// let manager = Manager::<f64>::new(Settings::new())?;
/// let vector = manager.vector(&[1.0, 2.0, 3.0, 4.0])?.diagram;
/// let controlled_not = LocalMatrix::new(1, [0.0, 1.0, 1.0, 0.0]).with_control(0, true);
/// let result = vector.transform(&controlled_not, Norm::Euclidean, 2)?;
/// assert_eq!(result.diagram.to_vector(2)?, [1.0, 2.0, 4.0, 3.0]);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LocalMatrix<V> {
    /// The variables that the matrix names. The target comes first, and the selectors are in increasing
    /// order.
    roles: Vec<(u32, Role)>,
    blocks: Vec<[V; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Target,
    Control(bool),
    Selector,
}

impl<V: Value> LocalMatrix<V> {
    /// The 2×2 `block`, row by row, on `target`.
    pub fn new(target: u32, block: [V; 4]) -> Self {
        Self { roles: vec![(target, Role::Target)], blocks: vec![block] }
    }

    /// One of 2^k `blocks` on `target`. Up to 16 `selectors`, in increasing order, spell its index,
    /// with the highest bit first.
    pub fn selected(target: u32, selectors: &[u32], blocks: Vec<[V; 4]>) -> Result<Self> {
        if selectors.len() > MAX_SELECTORS || blocks.len() != 1 << selectors.len() || !selectors.is_sorted() {
            return Err(Error::invalid(format!(
                "k selectors, at most {MAX_SELECTORS} and in increasing order, need 2^k blocks"
            )));
        }
        let mut roles = vec![(target, Role::Target)];
        roles.extend(selectors.iter().map(|&variable| (variable, Role::Selector)));
        Ok(Self { roles, blocks })
    }

    /// Acts only where `variable` is `value`.
    #[must_use]
    pub fn with_control(mut self, variable: u32, value: bool) -> Self {
        self.roles.push((variable, Role::Control(value)));
        self
    }

    /// The actions that apply the matrix to vectors over `variables` variables, and the entries that they name.
    pub(crate) fn program(&self, variables: u32, precision: u32) -> Result<(Program, &[V])> {
        let (roles, entries) = (self.checked_roles(variables)?, self.blocks.as_flattened());
        if !entries.iter().all(|entry| arithmetic::has_precision(entry, precision)) {
            return Err(Error::invalid(format!(
                "the entries of the matrix must have {precision} bits of precision"
            )));
        }
        Ok((with_default_floats(|| self.compile(&roles)), entries))
    }

    /// One more than the last variable that the matrix names.
    pub(crate) fn span(&self) -> u32 {
        self.roles.iter().fold(0, |span, (variable, _)| span.max(variable.saturating_add(1)))
    }

    /// Checks that the matrix suits vectors over `variables` variables, and returns its roles sorted by
    /// variable.
    fn checked_roles(&self, variables: u32) -> Result<Vec<(u32, Role)>> {
        let mut roles = self.roles.clone();
        roles.sort_unstable();
        if let Some(pair) = roles.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::invalid(format!("the matrix names variable {} twice", pair[0].0)));
        }
        if let Some((last, _)) = roles.last().filter(|(last, _)| *last >= variables) {
            return Err(Error::invalid(format!(
                "the matrix names variable {last}, but only the first {variables} variables are in use"
            )));
        }
        if !with_default_floats(|| self.blocks.as_flattened().iter().all(arithmetic::is_finite)) {
            return Err(Error::NotFinite);
        }
        Ok(roles)
    }

    /// Builds the kernel's program, from the last variable up to the first. `layer` holds one action for
    /// each assignment to the selectors that have not been reached yet. These actions are pairs until the
    /// target is reached, and singles from then on.
    fn compile(&self, roles: &[(u32, Role)]) -> Program {
        const KEEP_BOTH: u32 = 0;
        let pairs = vec![Pair::Apart { rows: [Program::KEEP; 2], is_crossed: false }];
        let mut program = Program { singles: vec![Single::Keep], pairs, start: Program::KEEP };
        let mut layer: Vec<u32> =
            (0..self.blocks.len()).map(|block| self.compile_block(&mut program, block)).collect();
        let mut split: fn(&mut Program, u32, [u32; 2]) -> u32 = split_pairs;
        let mut keep = KEEP_BOTH;
        for &(variable, role) in roles.iter().rev() {
            layer = match role {
                Role::Selector => {
                    layer.chunks(2).map(|two| split(&mut program, variable, [two[0], two[1]])).collect()
                }
                Role::Control(value) => {
                    let halves = |action| if value { [keep, action] } else { [action, keep] };
                    layer.into_iter().map(|action| split(&mut program, variable, halves(action))).collect()
                }
                Role::Target => {
                    (split, keep) = (split_singles, Program::KEEP);
                    layer.into_iter().map(|pair| enter(&mut program, variable, pair)).collect()
                }
            };
        }
        Program { start: layer[0], ..program }
    }

    /// Adds the pair that applies one block, and returns its index.
    fn compile_block(&self, program: &mut Program, block: usize) -> u32 {
        let entries = &self.blocks[block];
        let mut apart = |[first, second]: [usize; 2], is_crossed| {
            let mut scale = |place: usize| match &entries[place] {
                entry if arithmetic::is_one(entry) => Program::KEEP,
                entry if arithmetic::is_zero(entry) => add(&mut program.singles, Single::Clear),
                _ => add(&mut program.singles, Single::Scale((4 * block + place) as u32)),
            };
            // Equal entries share an action, so a multiple of the identity never splits on its target.
            let upper = scale(first);
            let lower = if entries[first] == entries[second] { upper } else { scale(second) };
            Pair::Apart { rows: [upper, lower], is_crossed }
        };
        let pair = match entries.each_ref().map(arithmetic::is_zero) {
            [_, true, true, _] => apart([0, 3], false),
            [true, _, _, true] => apart([1, 2], true),
            _ => Pair::Combine(block as u32),
        };
        add(&mut program.pairs, pair)
    }

    /// Builds the matrix as a diagram, from the last level up to the first. For each assignment to the
    /// selectors that have not been reached yet, `layer` holds `width` diagrams: one for each of the
    /// block's four entries until the target is reached, and a single one from then on.
    fn build(
        &self,
        worker: &mut Worker,
        leaves: &Leaves<V>,
        roles: &[(u32, Role)],
        variables: u32,
    ) -> Step<Outcome> {
        let mut error = RunningError::EXACT;
        let mut layer = Vec::new();
        for entry in self.blocks.as_flattened() {
            let leaf = worker.make_leaf(leaves, Rounded::exact(entry.clone()))?;
            error = RunningError::of_halves(error, leaf.error, Norm::Max);
            layer.push(leaf.id);
        }
        let (mut identity, mut width) = (Id::ONE, 4);
        let mut roles = roles.iter().rev().peekable();
        for level in (0..variables).rev() {
            let diagonal = |low, high| [low, Id::ZERO, Id::ZERO, high];
            let blocks: Vec<[Id; 4]> = match roles.next_if(|(variable, _)| *variable == level) {
                None => layer.iter().map(|&id| diagonal(id, id)).collect(),
                Some((_, Role::Target)) => {
                    width = 1;
                    layer.as_chunks().0.to_vec()
                }
                Some((_, Role::Selector)) => layer
                    .chunks(2 * width)
                    .flat_map(|two| (0..width).map(move |place| diagonal(two[place], two[width + place])))
                    .collect(),
                Some(&(_, Role::Control(value))) => {
                    let idle =
                        |place: usize| if matches!(place % width, 0 | 3) { identity } else { Id::ZERO };
                    let block = |(place, &id)| {
                        if value { diagonal(idle(place), id) } else { diagonal(id, idle(place)) }
                    };
                    layer.iter().enumerate().map(block).collect()
                }
            };
            layer = blocks.into_iter().map(|block| make_blocks(worker, level, block)).collect::<Step<_>>()?;
            identity = make_blocks(worker, level, diagonal(identity, identity))?;
        }
        Ok(Outcome { id: layer[0], error })
    }
}

fn add<T>(actions: &mut Vec<T>, action: T) -> u32 {
    actions.push(action);
    actions.len() as u32 - 1
}

fn split_singles(program: &mut Program, variable: u32, next: [u32; 2]) -> u32 {
    if next[0] == next[1] { next[0] } else { add(&mut program.singles, Single::Split { variable, next }) }
}

/// Adds a pair that branches on `variable`. If both branches are diagonal, or both antidiagonal, each row
/// branches by itself instead, since a recursion on one diagram visits fewer nodes than one on two.
fn split_pairs(program: &mut Program, variable: u32, next: [u32; 2]) -> u32 {
    let pair = match next.map(|place| program.pairs[place as usize]) {
        [Pair::Apart { rows: low, is_crossed }, Pair::Apart { rows: high, is_crossed: other }]
            if is_crossed == other =>
        {
            Pair::Apart {
                rows: [0, 1].map(|row| split_singles(program, variable, [low[row], high[row]])),
                is_crossed,
            }
        }
        _ => Pair::Split { variable, next },
    };
    add(&mut program.pairs, pair)
}

/// The single that performs `pair` at the target.
fn enter(program: &mut Program, variable: u32, pair: u32) -> u32 {
    match program.pairs[pair as usize] {
        Pair::Apart { rows, is_crossed: false } => split_singles(program, variable, rows),
        _ => add(&mut program.singles, Single::Mix { variable, pair }),
    }
}

impl<V: Value> Manager<V> {
    /// The diagram of `matrix` for vectors over `variables` variables, to pass to
    /// [`Diagram::multiply`]. The bound holds for each entry.
    pub fn local_matrix(&self, matrix: &LocalMatrix<V>, variables: u32) -> Result<Bounded<V>> {
        check_count(variables.saturating_mul(2))?;
        let roles = matrix.checked_roles(variables)?;
        self.compute(0, (Norm::Max, 2 * variables), &|worker, leaves| {
            matrix.build(worker, leaves, &roles, variables)
        })
    }
}

impl<V: Value> Diagram<V> {
    /// `matrix` times this vector over `variables` variables, with the bound in `norm`.
    ///
    /// This is faster than [`Diagram::multiply`], and errs less. The matrix's entries are used as
    /// they are, without merging, so they must have the manager's precision.
    pub fn transform(&self, matrix: &LocalMatrix<V>, norm: Norm, variables: u32) -> Result<Bounded<V>> {
        self.check_within(variables)?;
        let (program, entries) = &matrix.program(variables, self.manager().precision())?;
        self.manager().compute(program.tag_count(), (norm, variables), &|worker, leaves| {
            let kernel = Kernel {
                program,
                norm,
                scale: &|worker, entry, x| {
                    worker.make_leaf(leaves, arithmetic::product(&entries[entry as usize], leaves.get(x)))
                },
                combine: &|worker, block, x, y| {
                    let ([a, b, c, d], x, y) = (&matrix.blocks[block as usize], leaves.get(x), leaves.get(y));
                    let (first, second) =
                        (arithmetic::combination(a, x, b, y), arithmetic::combination(c, x, d, y));
                    Ok((worker.make_leaf(leaves, first)?, worker.make_leaf(leaves, second)?))
                },
            };
            kernel.single(worker, program.start, self.id())
        })
    }
}
