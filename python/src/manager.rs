//! A manager of any leaf type, and the ways to make a diagram.

use std::any::Any;
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spinney::saved::{LeafType, Saved};
use spinney::{Error, ErrorBound, Magnitude, Result, Settings, Value};

use crate::arguments::magnitude;
use crate::control::{Control, Limits, briefly};
use crate::diagram::Diagram;
use crate::error::exception;
use crate::numbers::{Given, Object};
use crate::tracked::{Tracked, rounding};

/// The steps that an operation on machine numbers may take on the calling thread: some milliseconds' worth.
const BRIEF_STEPS: u64 = 50_000;

/// Evaluates `$body` with `$V` as the type that a [`LeafType`] stands for.
macro_rules! with_leaves {
    ($leaves:expr, $V:ident => $body:expr) => {
        with_leaves!($leaves, $V => $body;
            F32: f32, F64: f64, Float: spinney::rug::Float, Complex32: spinney::num_complex::Complex32,
            Complex64: spinney::num_complex::Complex64, Complex: spinney::rug::Complex,
            Rational: spinney::rug::Rational)
    };
    ($leaves:expr, $V:ident => $body:expr; $($name:ident: $type:ty),*) => {
        match $leaves {
            $(spinney::saved::LeafType::$name => {
                type $V = $type;
                $body
            })*
            other => unreachable!("no manager is made with {other} leaves"),
        }
    };
}

/// What a manager and its diagrams share.
pub struct Shared {
    pub leaves: LeafType,
    control: Control,
    manager: Box<dyn Any + Send + Sync>,
    /// The calls that run on threads of their own. The manager has a step limit exactly while there are none.
    long_calls: Mutex<usize>,
}

impl Shared {
    fn typed<V: Value>(&self) -> &spinney::Manager<V> {
        self.manager.downcast_ref().expect("`leaves` names the manager's type")
    }

    /// Runs `work` as [`Control::run`] does. Starting a thread costs far more than a small operation, so one on
    /// machine numbers is first tried here, under a step limit.
    pub fn run<T: Send>(&self, py: Python<'_>, work: &(dyn Fn() -> Result<T> + Sync)) -> PyResult<T> {
        let has_short_steps =
            !matches!(self.leaves, LeafType::Float | LeafType::Complex | LeafType::Rational);
        if has_short_steps && self.count_long_calls(0) == 0 {
            match briefly(py, work) {
                Err(Error::StepLimit) => {}
                result => return result.map_err(exception),
            }
        }
        self.count_long_calls(1);
        let result = self.control.run(py, work);
        self.count_long_calls(-1);
        result
    }

    fn count_long_calls(&self, change: isize) -> usize {
        let mut count = self.long_calls.lock().unwrap_or_else(PoisonError::into_inner);
        *count = count.saturating_add_signed(change);
        with_leaves!(self.leaves, V => self.typed::<V>().set_step_limit((*count == 0).then_some(BRIEF_STEPS)));
        *count
    }

    pub fn make<V: Value>(
        self: &Arc<Self>,
        py: Python<'_>,
        work: impl Fn(&spinney::Manager<V>) -> Result<Tracked<V>> + Sync,
    ) -> PyResult<Diagram> {
        self.run(py, &|| Ok(Diagram::new(self, work(self.typed())?)))
    }
}

#[pyclass(frozen, module = "spinney._native")]
pub struct Manager(Arc<Shared>);

#[pymethods]
impl Manager {
    #[new]
    fn new(leaves: &str, precision: Option<u32>, delta: &Object<'_>, limits: Limits) -> PyResult<Self> {
        let control = Control::new(limits)?;
        let mut settings =
            Settings::new().with_delta(magnitude("delta", delta)?).with_resources(control.resources.clone());
        if let Some(bits) = precision {
            settings = settings.with_precision(bits);
        }
        let leaves = match (leaves, precision.unwrap_or(53)) {
            ("rational", _) => LeafType::Rational,
            ("real", 24) => LeafType::F32,
            ("real", 53) => LeafType::F64,
            ("real", _) => LeafType::Float,
            (_, 24) => LeafType::Complex32,
            (_, 53) => LeafType::Complex64,
            _ => LeafType::Complex,
        };
        let manager: Box<dyn Any + Send + Sync> =
            with_leaves!(leaves, V => Box::new(spinney::Manager::<V>::new(settings).map_err(exception)?));
        Ok(Self(Arc::new(Shared { leaves, control, manager, long_calls: Mutex::new(0) })))
    }

    fn array(&self, py: Python<'_>, entries: &Object<'_>, is_matrix: bool) -> PyResult<Diagram> {
        let given = Given::all(entries)?;
        with_leaves!(self.0.leaves, V => self.0.make::<V>(py, |manager| {
            let (values, moved) = rounded(manager, &given)?;
            Ok(Tracked::new(if is_matrix { manager.matrix(&values) } else { manager.vector(&values) }?, moved))
        }))
    }

    fn sparse(
        &self,
        py: Python<'_>,
        variables: u32,
        is_matrix: bool,
        places: Vec<Vec<u64>>,
        values: &Object<'_>,
    ) -> PyResult<Diagram> {
        if places.iter().collect::<HashSet<_>>().len() < places.len() {
            return Err(PyValueError::new_err("two indices stand for the same entry"));
        }
        let given = Given::all(values)?;
        with_leaves!(self.0.leaves, V => self.0.make::<V>(py, |manager| {
            let (values, moved) = rounded(manager, &given)?;
            let entries = places.iter().zip(values);
            let result = if is_matrix {
                let triplets = entries.map(|(at, value)| (at[0], at[1], value));
                manager.sparse_matrix(variables, &Vec::from_iter(triplets))
            } else {
                manager.sparse_vector(variables, &Vec::from_iter(entries.map(|(at, value)| (at[0], value))))
            };
            Ok(Tracked::new(result?, moved))
        }))
    }

    fn identity(&self, py: Python<'_>, variables: u32) -> PyResult<Diagram> {
        with_leaves!(self.0.leaves, V => self.0.make::<V>(py, |manager| Ok(manager.identity(variables)?.into())))
    }

    fn variable(&self, py: Python<'_>, variable: u32) -> PyResult<Diagram> {
        with_leaves!(self.0.leaves, V => self.0.make::<V>(py, |manager| Ok(manager.variable(variable)?.into())))
    }

    fn adopt(&self, py: Python<'_>, diagram: &Diagram) -> PyResult<Diagram> {
        with_leaves!(self.0.leaves, V => self.0.make::<V>(py, |manager| {
            let mismatch = |_| Error::LeafType("the managers have different leaf types".into());
            let other = diagram.typed::<V>().map_err(mismatch)?;
            Ok(Tracked::new(manager.import(&other.diagram.snapshot()?)?, other.error))
        }))
    }

    fn load(&self, py: Python<'_>, path: PathBuf, variables: u32) -> PyResult<Diagram> {
        with_leaves!(self.0.leaves, V => self.0.make::<V>(py, |manager| {
            let saved = Saved::open(&path, manager.resources())?;
            let loaded = manager.load(&saved)?;
            if loaded.diagram.support()?.last().is_some_and(|&last| last >= variables) {
                return Err(saved.refusal("the diagram has more variables than the shape"));
            }
            Ok(Tracked::new(loaded, ErrorBound::ZERO))
        }))
    }

    fn decode(&self, py: Python<'_>, data: &[u8]) -> PyResult<Diagram> {
        with_leaves!(self.0.leaves, V => self.0.make::<V>(py, |manager| {
            let saved = Saved::from_reader("<pickle>", data, manager.resources())?;
            Ok(Tracked::new(manager.load(&saved)?, ErrorBound::ZERO))
        }))
    }
}

/// The nearest leaves, and the most that any of the numbers has moved.
fn rounded<V: Value>(manager: &spinney::Manager<V>, given: &[Given]) -> Result<(Vec<V>, ErrorBound)> {
    let (mut values, mut moved) = (Vec::with_capacity(given.len()), Magnitude::ZERO);
    for number in given {
        manager.resources().check()?;
        let (value, distance) = number.nearest(manager.precision())?;
        values.push(value);
        moved = moved.max(distance);
    }
    Ok((values, rounding(moved)))
}
