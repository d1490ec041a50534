//! Weighted vectors from entries, snapshots and MTBDDs, and back to MTBDDs.

use std::any::Any;

use super::snapshot::{Snapshot, node_bytes};
use super::vector::{Bounded, Vector, check_floating};
use crate::accuracy::Magnitude;
use crate::diagram::{self, Diagram, Link, Manager, check_count};
use crate::error::{Error, Result};
use crate::operations::weighted::{Edge, Factor, Part, Scaled, length_factor};
use crate::resources::with_default_floats;
use crate::tables::Id;
use crate::values::{Value, arithmetic, functions};

impl<V: Value> Manager<V> {
    /// The weighted vector with these 2^n entries, in the order of [`Manager::vector`].
    pub fn weighted_vector(&self, entries: &[V]) -> Result<Bounded<V>> {
        let _memory = self.reserve(entries.first().map_or(0, node_bytes) * entries.len())?;
        let tree = Snapshot::from_entries(entries)?;
        self.import_weighted(&[(&tree, &Vec::from_iter(0..entries.len().ilog2()))])
    }

    /// The tensor product of snapshots, of any floating-point type. Each comes with the new name of each of
    /// its variables, and no name may be given twice.
    ///
    /// This takes one pass if the names rise throughout. A vector's own snapshot then comes back bit for bit in
    /// a manager of its type and precision, whatever δ is.
    ///
    /// ```
    /// use spinney::{Manager, Settings, weighted::Snapshot};
    ///
    /// let (upper, lower) = (Snapshot::from_entries(&[1.0, 2.0])?, Snapshot::from_entries(&[0.0, 4.0])?);
    /// let manager = Manager::<f32>::new(Settings::new())?;
    /// let product = manager.import_weighted::<f64>(&[(&upper, &[0]), (&lower, &[1])])?;
    /// let entry = product.vector.evaluate(&[true, true])?.real().to_f64();
    /// assert!((entry - 8.0).abs() <= product.error.total().to_f64());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn import_weighted<W: Value>(&self, factors: &[(&Snapshot<W>, &[u32])]) -> Result<Bounded<V>> {
        with_default_floats(|| {
            check_floating::<V>()?;
            let mut names: Vec<u32> = factors.iter().flat_map(|(_, names)| names.iter().copied()).collect();
            names.sort_unstable();
            if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(Error::invalid(format!("variable {} is named twice", pair[0])));
            }
            let span = names.last().map_or(0, |last| last.saturating_add(1));
            check_count(span)?;
            for (snapshot, names) in factors {
                if let Some(node) = snapshot.nodes.iter().find(|node| node.variable as usize >= names.len()) {
                    return Err(Error::invalid(format!(
                        "variable {} of a snapshot has no new name",
                        node.variable
                    )));
                }
                if !snapshot.nodes.iter().flat_map(|node| &node.weights).all(arithmetic::is_finite) {
                    return Err(Error::NotFinite);
                }
            }
            let longest = factors.iter().map(|(snapshot, _)| snapshot.nodes.len()).max().unwrap_or(0);
            let limbs = arithmetic::small::<V>(1, self.precision()).allocated_bytes();
            let _memory = self.reserve(longest * (size_of::<(Scaled<V>, Magnitude)>() + limbs))?;
            let factors = factors.iter().map(|&(snapshot, names)| self.factor(snapshot, names));
            let factors = factors.collect::<Result<Vec<_>>>()?;
            self.compute_weighted(0, span, &|worker, context, _| context.product(worker, &factors))
        })
    }

    fn factor<'a, W: Value>(&'a self, snapshot: &'a Snapshot<W>, names: &'a [u32]) -> Result<Factor<'a, V>> {
        let is_stored = snapshot.is_normal && self.as_own(&snapshot.weight).is_some();
        let part = move |place: usize| {
            let node = &snapshot.nodes[place];
            let children =
                node.children.map(|child| if let Link::Node(child) = child { Some(child) } else { None });
            let weights = [self.weight(&node.weights[0], 0)?, self.weight(&node.weights[1], 0)?];
            Ok(Part { variable: names[node.variable as usize], children, weights, is_stored })
        };
        let Scaled { edge, exponent } = self.weight(&snapshot.weight, snapshot.exponent)?;
        let (weight, length) = (Scaled::new(edge, exponent), Box::new(|| snapshot.length()));
        Ok(Factor { count: snapshot.nodes.len(), part: Box::new(part), weight, length })
    }

    /// `value` itself, if it has the manager's type and precision.
    fn as_own<'a, W: Value>(&self, value: &'a W) -> Option<&'a V> {
        (value as &dyn Any).downcast_ref().filter(|own| arithmetic::has_precision(*own, self.precision()))
    }

    /// `value` · 2^`exponent` in the manager's type. Its size is taken out first, so it cannot leave the range.
    fn weight<W: Value>(&self, value: &W, exponent: i64) -> Result<Scaled<V>> {
        if let Some(own) = self.as_own(value).filter(|own| arithmetic::is_finite(*own)) {
            return Ok(Scaled { edge: Edge::exact(Id::ONE, own.clone()), exponent });
        }
        check_floating::<W>()?;
        let Scaled { edge, exponent } = Scaled::new(Edge::exact(Id::ONE, value.to_complex()), exponent);
        let (nearest, moved): (V, Magnitude) = functions::convert(&edge.weight, self.precision())?;
        let mut rounded = Edge::exact(Id::ONE, nearest);
        rounded.error.rounding = (moved + edge.error.rounding).into();
        Ok(Scaled { edge: rounded, exponent })
    }
}

impl<V: Value> Diagram<V> {
    /// This vector over `variables` variables as a weighted one, in the same manager.
    ///
    /// ```
    /// use spinney::{Magnitude, Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new().with_delta(Magnitude::new(1e-14)))?;
    /// let powers = manager.vector(&[1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0])?.diagram;
    /// let weighted = powers.to_weighted(3)?.vector;
    /// assert_eq!((powers.node_count()?.inner, weighted.node_count()?.inner), (7, 3));
    /// assert!(weighted.to_diagram(3)?.diagram.max_difference(&powers)?.to_f64() < 1e-12);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn to_weighted(&self, variables: u32) -> Result<Bounded<V>> {
        let manager = self.manager();
        let (snapshot, _memory) = self.counted_snapshot()?;
        let list = Snapshot::from_mtbdd(&snapshot, variables, manager.resources())?;
        let _memory = manager.reserve(list.nodes.len() * node_bytes(&list.weight))?;
        manager.import_weighted(&[(&list, &Vec::from_iter(0..variables))])
    }
}

impl<V: Value> Vector<V> {
    /// This vector as an MTBDD over `variables` variables, in the same manager, with its Euclidean error. That
    /// has a leaf for each distinct entry, so it can be exponentially larger.
    pub fn to_diagram(&self, variables: u32) -> Result<diagram::Bounded<V>> {
        check_count(variables)?;
        if self.span() > variables {
            let mut last = None;
            self.walk(|_, node| last = last.max(Some(node.variable)))?;
            if let Some(last) = last.filter(|&last| last >= variables) {
                return Err(Error::invalid(format!(
                    "the vector depends on variable {last}, but only the first {variables} variables are in use"
                )));
            }
        }
        let manager = self.manager();
        manager.run_weighted(
            0,
            &|worker, context, tables| context.expand(worker, &tables.leaves, &self.scaled(), (0, variables)),
            |access, (id, error)| diagram::Bounded {
                diagram: Diagram::new(access, id, variables),
                error: error * length_factor(manager.precision(), variables),
            },
        )
    }
}
