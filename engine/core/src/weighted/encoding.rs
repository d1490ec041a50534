//! A weighted vector as bytes in a section of a saved file. `docs/format.md` describes them.

use super::snapshot::{Node, Snapshot};
use super::vector::{MAX_EXPONENT, Vector};
use crate::diagram::Link;
use crate::error::Result;
use crate::operations::weighted::pivot_of_normal;
use crate::resources::with_default_floats;
use crate::values::bytes::{put_value, take_value};
use crate::values::encoding::{Decoded, take_u32, take_u64};
use crate::values::{Scalar, Value, arithmetic};

impl<V: Value> Vector<V> {
    /// Appends the vector to `bytes`, bit for bit, for [`Snapshot::decode`] to read.
    pub fn encode(&self, bytes: &mut Vec<u8>) -> Result<()> {
        let snapshot = self.snapshot()?;
        put_value(bytes, &snapshot.weight);
        bytes.extend(snapshot.exponent.to_le_bytes());
        bytes.extend((snapshot.nodes.len() as u32).to_le_bytes());
        for node in &snapshot.nodes {
            bytes.extend(node.variable.to_le_bytes());
            for (child, weight) in node.children.iter().zip(&node.weights) {
                bytes.extend(if let Link::Node(place) = child { place + 1 } else { 0 }.to_le_bytes());
                put_value(bytes, weight);
            }
        }
        Ok(())
    }
}

impl<V: Value> Snapshot<V> {
    /// Takes what [`Vector::encode`] wrote off the front of `bytes`. The weights must have `precision` bits, and
    /// the variables must be below `variables`. The result takes memory in proportion to the bytes.
    pub fn decode(bytes: &mut &[u8], precision: u32, variables: u32) -> Decoded<Self> {
        with_default_floats(|| {
            if V::Part::PRECISION.is_some_and(|own| own != precision || own == 0) {
                return Err("the weights cannot have this precision");
            }
            let (weight, exponent): (V, _) = (take_value(bytes, precision)?, take_u64(bytes)? as i64);
            let is_near_one = weight.magnitude().parts().is_some_and(|(_, own)| own.abs() <= 1);
            if !(is_near_one || arithmetic::is_zero(&weight))
                || !(-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent)
            {
                return Err("the weight of the root is out of range");
            }
            let mut nodes: Vec<Node<V>> = Vec::new();
            for _ in 0..take_u32(bytes)? {
                let variable = Some(take_u32(bytes)?).filter(|&variable| variable < variables);
                let variable = variable.ok_or("a variable is out of range")?;
                let mut edge = || -> Decoded<(Link, V)> {
                    let (number, weight) = (take_u32(bytes)?, take_value(bytes, precision)?);
                    let Some(place) = number.checked_sub(1) else { return Ok((Link::Leaf(0), weight)) };
                    match nodes.get(place as usize) {
                        Some(_) if arithmetic::is_zero(&weight) => {
                            Err("an edge of weight zero leads to a node")
                        }
                        Some(child) if child.variable > variable => Ok((Link::Node(place), weight)),
                        Some(_) => Err("a variable does not come before that of its child"),
                        None => Err("an edge leads to no earlier node"),
                    }
                };
                let (low, high) = (edge()?, edge()?);
                let weights = [low.1, high.1];
                if arithmetic::is_zero(&weights[1]) || pivot_of_normal(&weights, precision).is_none() {
                    return Err("the weights of a node are not in normal form");
                }
                nodes.push(Node { variable, children: [low.0, high.0], weights });
            }
            Ok(Self { nodes, weight, exponent, is_normal: true })
        })
    }
}
