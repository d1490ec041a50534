//! The constant C of Theorem 1, from the operands themselves.

use rug::Float;

use super::handle::Diagram;
use super::manager::Manager;
use super::settings::Settings;
use super::snapshot::Link;
use crate::accuracy::{Norm, WorstCase};
use crate::error::{Error, Result};
use crate::values::{Value, arithmetic};

/// The precision of the product of moduli. They have 53 bits, and the further bits make the rounding of
/// even a million levels of sums negligible.
const SCALE_BITS: u32 = 128;

impl WorstCase {
    /// The worst case of `matrix` times `vector` over `variables` variables: ε suits their leaves, and
    /// C is their own, rounded upwards.
    ///
    /// C is the largest entry of |M|·|V|. Finding it costs that product of diagrams, without merging and
    /// under the limits of the matrix's manager, to which it adds no leaf.
    ///
    /// ```
    /// use spinney::{Magnitude, Manager, Settings, accuracy::WorstCase};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let (matrix, vector) = (manager.constant(-3.0)?.diagram, manager.variable(7)?);
    /// let case = WorstCase::of_product(&matrix, &vector, 50)?;
    /// assert_eq!(case.scale(), Magnitude::new(3.0).times_power_of_two(49));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn of_product<V: Value>(matrix: &Diagram<V>, vector: &Diagram<V>, variables: u32) -> Result<Self> {
        let owner = matrix.manager();
        if owner != vector.manager() {
            return Err(Error::ForeignDiagram);
        }
        let case = Self::new(variables, owner.precision())?;
        let is_complex = arithmetic::small::<V>(0, 2).im().is_some();
        let case = if is_complex { case.with_complex_leaves() } else { case };

        // rug's exponents have room for any product of moduli.
        let settings = Settings::new().with_precision(SCALE_BITS).with_resources(owner.resources().clone());
        let manager = Manager::new(settings)?;
        let (matrix, vector) =
            (moduli(matrix, 2 * variables, &manager)?, moduli(vector, variables, &manager)?);
        let sums = matrix.multiply(&vector, Norm::Max, variables)?;
        Ok(case.with_scale(sums.diagram.norm(Norm::Max, variables)? + sums.error.total()))
    }
}

/// A copy in `manager` whose leaves are the moduli, rounded upwards.
fn moduli<V: Value>(
    diagram: &Diagram<V>,
    variables: u32,
    manager: &Manager<Float>,
) -> Result<Diagram<Float>> {
    // The copy may lose a variable that only a sign depends on, so the original is the one to check.
    diagram.check_within(variables)?;
    let snapshot = diagram.snapshot()?;
    let leaves =
        snapshot.leaves().iter().map(|leaf| Ok(manager.constant(leaf.magnitude().to_float())?.diagram));
    let leaves = leaves.collect::<Result<Vec<_>>>()?;
    let copy = |nodes: &[Diagram<Float>], link| match link {
        Link::Node(index) => nodes[index as usize].clone(),
        Link::Leaf(index) => leaves[index as usize].clone(),
    };
    let mut nodes = Vec::with_capacity(snapshot.nodes().len());
    for branch in snapshot.nodes() {
        nodes.push(manager.node(branch.variable, &copy(&nodes, branch.low), &copy(&nodes, branch.high))?);
    }
    Ok(copy(&nodes, snapshot.root()))
}
