//! Edge-weighted diagrams. The oracle multiplies their stored weights out in exact rationals.

mod bounds;
mod bytes;
mod limits;
mod misuse;
mod operands;
mod sharing;
mod terms;

use spinney::rug::Rational;
use spinney::weighted::{Snapshot, Vector};
use spinney::{Link, Magnitude, Manager, Resources, Settings, Value};

use crate::oracle::{Dense, Exact};

fn manager<V: Value>(delta: f64) -> Manager<V> {
    let resources = Resources::new().with_threads(1);
    Manager::new(Settings::new().with_delta(Magnitude::new(delta)).with_resources(resources)).unwrap()
}

/// The entries of a snapshot over `variables` variables.
fn entries<V: Value>(snapshot: &Snapshot<V>, variables: u32) -> Dense {
    let (weight, exponent) = snapshot.scale();
    let root = Exact::of(weight).times(&Exact::real(Rational::from(1) << exponent as i32));
    let mut dense = Dense::from_fn(variables, |_| Exact::default());
    let mut pending = vec![(snapshot.root(), 0, root)];
    while let Some((link, index, weight)) = pending.pop() {
        let Link::Node(place) = link else {
            dense.0[index] = weight;
            continue;
        };
        let node = &snapshot.nodes()[place as usize];
        pending.extend([0, 1].map(|side| {
            let index = index | side << (variables - 1 - node.variable);
            (node.children[side], index, weight.times(&Exact::of(&node.weights[side])))
        }));
    }
    dense
}

fn dense<V: Value>(vector: &Vector<V>, variables: u32) -> Dense {
    entries(&vector.snapshot().unwrap(), variables)
}

fn inner_product(x: &Dense, y: &Dense) -> Dense {
    let terms = x.zip(y, |x, y| x.conjugate().times(y));
    Dense(vec![terms.0.iter().fold(Exact::default(), |sum, term| sum.plus(term))])
}

/// The tensor product of vectors, each with the new names of its variables, over `variables` variables.
fn tensor_product(factors: &[(Dense, &[u32])], variables: u32) -> Dense {
    let bit = |name: &u32| 1 << (variables - 1 - name);
    let named: usize = factors.iter().flat_map(|(_, names)| *names).map(bit).sum();
    Dense::from_fn(variables, |index| {
        factors.iter().fold(Exact::truth(index & !named == 0), |product, (factor, names)| {
            let own = names.iter().fold(0, |own, name| 2 * own + usize::from(index & bit(name) != 0));
            product.times(&factor.0[own])
        })
    })
}
