//! A diagram of any leaf type, with its bound.

use std::any::Any;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use spinney::accuracy::printing_error;
use spinney::saved::LeafType;
use spinney::{Comparison, Error, Function, Link, Operator, Reduction, Result, Value};

use crate::arguments::choose;
use crate::manager::Shared;
use crate::numbers::{self, Object};
use crate::tracked::{Binary, Tracked, largest};

const BINARY: [(&str, Binary); 13] = [
    ("plus", Binary::Arithmetic(Operator::Plus)),
    ("minus", Binary::Arithmetic(Operator::Minus)),
    ("times", Binary::Arithmetic(Operator::Times)),
    ("divide", Binary::Arithmetic(Operator::Divide)),
    ("min", Binary::Arithmetic(Operator::Min)),
    ("max", Binary::Arithmetic(Operator::Max)),
    ("less", Binary::Compare(Comparison::Less)),
    ("less or equal", Binary::Compare(Comparison::LessOrEqual)),
    ("greater", Binary::Compare(Comparison::Greater)),
    ("greater or equal", Binary::Compare(Comparison::GreaterOrEqual)),
    ("and", Binary::And),
    ("or", Binary::Or),
    ("xor", Binary::Xor),
];
const UNARY: [(&str, Function); 3] =
    [("negate", Function::Negate), ("conjugate", Function::Conjugate), ("abs", Function::Abs)];
const REDUCTIONS: [(&str, Reduction); 3] =
    [("sum", Reduction::Sum), ("min", Reduction::Min), ("max", Reduction::Max)];

/// The labels of the leaves, and each node's variable and children. Leaves are numbered before nodes.
type Graph = (Vec<String>, Vec<(u32, usize, usize)>);

/// The diagram that `$body` makes of `$own`, which is `$diagram` with its leaf type.
macro_rules! derive {
    ($diagram:ident, $py:ident, |$own:ident| $body:expr) => {
        with_leaves!($diagram.shared.leaves, V => $diagram.shared.make::<V>($py, |_| {
            let $own = $diagram.typed::<V>()?;
            $body
        }))
    };
}

/// What `$body` reads from `$own` in the same way, and then `$convert` makes of that under the interpreter lock.
macro_rules! read {
    ($diagram:ident, $py:ident, |$own:ident| $body:expr $(, $convert:expr)?) => {
        with_leaves!($diagram.shared.leaves, V => $diagram.shared.run($py, &|| {
            let $own = $diagram.typed::<V>()?;
            $body
        })$(.and_then(|value| $convert($py, &value)))?)
    };
}

#[pyclass(frozen, module = "spinney._native")]
pub struct Diagram {
    shared: Arc<Shared>,
    tracked: Box<dyn Any + Send + Sync>,
}

impl Diagram {
    pub fn new<V: Value>(shared: &Arc<Shared>, tracked: Tracked<V>) -> Self {
        Self { shared: Arc::clone(shared), tracked: Box::new(tracked) }
    }

    pub fn typed<V: Value>(&self) -> Result<&Tracked<V>> {
        self.tracked.downcast_ref().ok_or(Error::ForeignDiagram)
    }
}

#[pymethods]
impl Diagram {
    fn apply(&self, py: Python<'_>, name: &str, other: &Self) -> PyResult<Self> {
        let function = choose("the function", name, &BINARY)?;
        derive!(self, py, |own| own.apply(function, other.typed()?))
    }

    fn map(&self, py: Python<'_>, name: &str) -> PyResult<Self> {
        let function = choose("the function", name, &UNARY)?;
        derive!(self, py, |own| own.map(function))
    }

    fn reduce(&self, py: Python<'_>, name: &str, variables: Vec<u32>) -> PyResult<Self> {
        let reduction = choose("the reduction", name, &REDUCTIONS)?;
        derive!(self, py, |own| own.reduce(reduction, &variables))
    }

    fn multiply(
        &self,
        py: Python<'_>,
        other: &Self,
        matrices: (bool, bool),
        variables: u32,
    ) -> PyResult<Self> {
        derive!(self, py, |own| own.multiply(other.typed()?, matrices, variables))
    }

    fn kron(&self, py: Python<'_>, other: &Self, offset: u32) -> PyResult<Self> {
        derive!(self, py, |own| own.kronecker(other.typed()?, offset))
    }

    fn transpose(&self, py: Python<'_>, variables: u32) -> PyResult<Self> {
        derive!(self, py, |own| Ok(Tracked { diagram: own.diagram.transpose(variables)?, error: own.error }))
    }

    /// The bound also covers the decimals in which Python gets wide leaves.
    fn error_bound<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let is_wide = matches!(self.shared.leaves, LeafType::Float | LeafType::Complex);
        let bound = read!(self, py, |own| Ok(match is_wide {
            true =>
                own.error.total() + printing_error(own.diagram.manager().precision()) * largest(&own.diagram)?,
            false => own.error.total(),
        }))?;
        numbers::bound(py, bound)
    }

    fn evaluate<'py>(&self, py: Python<'py>, assignment: Vec<bool>) -> PyResult<Object<'py>> {
        read!(self, py, |own| own.diagram.evaluate(&assignment), numbers::leaf)
    }

    fn entries<'py>(&self, py: Python<'py>, variables: u32) -> PyResult<Object<'py>> {
        read!(self, py, |own| own.diagram.to_vector(variables), numbers::leaves)
    }

    fn node_count(&self, py: Python<'_>) -> PyResult<usize> {
        read!(self, py, |own| Ok(own.diagram.node_count()?.total()))
    }

    fn count_nonzero<'py>(&self, py: Python<'py>, variables: u32) -> PyResult<Object<'py>> {
        read!(self, py, |own| own.diagram.nonzero_count(variables), numbers::integer)
    }

    fn support(&self, py: Python<'_>) -> PyResult<Vec<u32>> {
        read!(self, py, |own| own.diagram.support())
    }

    fn graph(&self, py: Python<'_>) -> PyResult<Graph> {
        read!(self, py, |own| {
            let snapshot = own.diagram.snapshot()?;
            let place = |link| match link {
                Link::Leaf(place) => place as usize,
                Link::Node(place) => place as usize + snapshot.leaves().len(),
            };
            let nodes =
                snapshot.nodes().iter().map(|node| (node.variable, place(node.low), place(node.high)));
            Ok((snapshot.leaves().iter().map(Value::to_label).collect(), nodes.collect()))
        })
    }

    fn equals(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        read!(self, py, |own| Ok(other.typed().is_ok_and(|other| own.diagram == other.diagram)))
    }

    fn hash(&self, py: Python<'_>) -> PyResult<u64> {
        read!(self, py, |own| Ok(BuildHasherDefault::<DefaultHasher>::new().hash_one(&own.diagram)))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        read!(self, py, |own| own.diagram.save(&path, own.error))
    }

    fn encode(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        read!(self, py, |own| {
            let mut bytes = Vec::new();
            own.diagram.write(&mut bytes, own.error).map(|()| bytes)
        })
    }
}
