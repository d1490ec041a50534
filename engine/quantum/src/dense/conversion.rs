//! Makes an array from a diagram of either kind.

use spinney_core::weighted::Vector;
use spinney_core::{Diagram, Error, Link, Magnitude, Manager, Result};

use super::array::{Array, entry_bytes};
use super::entry::{Entry, Real, integer};
use super::expansion::expand;
use super::rounding::{compound, dot_error, longest, underflow};

impl<V: Entry> Array<V> {
    /// The entries of `vector`, and a bound on their Euclidean error. The `variables` rise, the last is bit 0, and
    /// the vector has no others.
    pub fn from_weighted(vector: &Vector<V>, variables: &[u32], room: u32) -> Result<(Self, Magnitude)> {
        let mut array = Self::unfilled_over(vector.manager(), variables, room)?;
        let (snapshot, precision, bits) = (vector.snapshot()?, array.precision(), array.bits);
        let (nodes, (weight, exponent)) = (snapshot.nodes(), snapshot.scale());
        let limbs = 2 * nodes.len() * weight.allocated_bytes();
        let _memory = array.resources().reserve(size_of_val(nodes) + limbs)?;
        check_variables(nodes.iter().map(|node| node.variable), variables)?;

        let [zero, one] = [0, 1].map(|value| integer(value, precision));
        let halves = |link, variable| match link {
            Link::Node(place) if nodes[place as usize].variable == variable => {
                let node = &nodes[place as usize];
                [0, 1].map(|side| (node.children[side], &node.weights[side]))
            }
            _ => [(link, &one), (link, &zero)],
        };
        // A rotation must not take a part of the largest entry out of the range.
        shifted(weight, exponent.saturating_add(2))?;
        let root = (snapshot.root(), &shifted(weight, exponent)?);
        expand(&mut array, variables, root, halves, |_| one.clone())?;

        // No node's weights are longer than `longest`, so `growth` bounds the length of every node's vector.
        let longest = longest(nodes.iter().map(|node| &node.weights[..])).max(Magnitude::ONE);
        let growth = (0..bits).fold(Magnitude::ONE, |growth, _| growth * longest);
        let scale = weight.magnitude().times_power_of_two(exponent);
        let rounding = compound(dot_error::<V>(1, precision), bits);
        let lost = underflow::<V>() * Magnitude::new((bits + 1).into()) * scale.max(Magnitude::ONE);
        Ok((array, growth * (rounding * scale + lost * (Magnitude::ONE + rounding))))
    }

    /// The leaves of `diagram` times 2^`exponent`, and a bound on their Euclidean error, which is zero unless one
    /// underflows. The `variables` rise, the last is bit 0, and the diagram depends on no others.
    pub fn from_mtbdd(
        diagram: &Diagram<V>,
        exponent: i64,
        variables: &[u32],
        room: u32,
    ) -> Result<(Self, Magnitude)> {
        let mut array = Self::unfilled_over(diagram.manager(), variables, room)?;
        let (snapshot, precision) = (diagram.snapshot()?, array.precision());
        let (nodes, leaves) = (snapshot.nodes(), snapshot.leaves());
        let _memory =
            array.resources().reserve(size_of_val(nodes) + leaves.len() * entry_bytes::<V>(precision))?;
        check_variables(nodes.iter().map(|node| node.variable), variables)?;

        let mut error = Magnitude::ZERO;
        for (place, leaf) in leaves.iter().enumerate() {
            if place & ((1 << array.block_bits) - 1) == 0 {
                array.resources().check()?;
            }
            if !shifted(&shifted(leaf, exponent)?, exponent.saturating_neg()).is_ok_and(|back| back == *leaf)
            {
                error = underflow::<V>();
            }
        }
        let one = integer(1, precision);
        let halves = |link, variable| match link {
            Link::Node(place) if nodes[place as usize].variable == variable => {
                [nodes[place as usize].low, nodes[place as usize].high].map(|child| (child, &one))
            }
            _ => [(link, &one); 2],
        };
        let leaf = |place: u32| V::join(leaves[place as usize].split().map(|part| part.shift(exponent)));
        expand(&mut array, variables, (snapshot.root(), &one), halves, leaf)?;
        Ok((array, error))
    }

    fn unfilled_over(manager: &Manager<V>, variables: &[u32], room: u32) -> Result<Self> {
        Self::unfilled(variables.len() as u32, room, manager.precision(), manager.resources())
    }
}

fn check_variables(mut used: impl Iterator<Item = u32>, variables: &[u32]) -> Result<()> {
    if variables.is_sorted_by(|a, b| a < b) && used.all(|variable| variables.binary_search(&variable).is_ok())
    {
        return Ok(());
    }
    Err(Error::InvalidArgument(
        "the variables of an array must rise, and include those of the diagram".into(),
    ))
}

fn shifted<V: Entry>(value: &V, exponent: i64) -> Result<V> {
    let parts = value.split().map(|part| part.shift(exponent));
    if parts.iter().all(Real::is_number) { Ok(V::join(parts)) } else { Err(Error::NotFinite) }
}
