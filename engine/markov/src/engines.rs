//! Chooses between the two engines, and builds the other one if it is needed later.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rug::Rational;
use spinney_core::{Error, Manager, Resources, Result, Settings};

use crate::Kind;
use crate::limits::DIAGRAM_RANGE_BITS;
use crate::sparse::{Explorer, Field, Graph};
use crate::symbolic::{self, Chain, Exact};
use crate::system::{Repairs, System};

/// The symbolic engine gets its first try after this many transitions, and another after each fourfold of them.
const FIRST_TRY: usize = 1 << 15;
/// From this many transitions on it gets its tries even if the states grow slowly.
const LARGE: usize = 1 << 25;
/// The states grow quickly while this share of them waits to be expanded.
const GROWING: f64 = 0.2;
/// A try may take one step of a diagram operation for this many transitions so far.
const TRANSITIONS_PER_STEP: usize = 2;
/// It may also take this many for the square of the number of diagram variables, of which it counts at most 512.
const STEPS_PER_SQUARE: usize = 32;
/// A DTMC with more than 2 to this power states stays symbolic.
const SPARSE_BITS: u32 = 25;

/// How a model is held. Both ways give answers with a proven bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Sparse where the states fit, and otherwise symbolic.
    #[default]
    Auto,
    /// A list of the reachable states and their transitions.
    Sparse,
    /// Decision diagrams, which can hold far more states if the model is regular. They hold only DTMCs, and a long-run
    /// average still takes the sparse engine.
    Symbolic,
}

/// A model in one engine or both.
pub(crate) struct Engines {
    /// The engine that answers what both can. It is built from the start.
    pub preferred: Engine,
    pub kind: Kind,
    pub variables: u32,
    pub resources: Resources,
    system: Option<Arc<System>>,
    graph: OnceLock<Graph>,
    chain: OnceLock<Chain>,
    /// It is held while an engine is built, so that two threads do not both do so.
    building: Mutex<()>,
}

impl Engines {
    pub fn of_graph(graph: Graph, variables: u32, engine: Engine) -> Result<Self> {
        let mut this = Self::new(graph.kind, variables, &graph.resources, None);
        this.graph = graph.into();
        if engine == Engine::Symbolic {
            this.chain()?;
            this.preferred = engine;
        }
        Ok(this)
    }

    pub fn of_system(system: System, engine: Engine) -> Result<(Self, Repairs)> {
        let system = Arc::new(system);
        let mut this =
            Self::new(system.kind, system.bits(), system.terms.resources(), Some(Arc::clone(&system)));
        let repairs = match engine {
            Engine::Symbolic => this.keep_chain(symbolic::build(&system, &this.manager()?, |_| Ok(true))?),
            Engine::Auto if system.kind == Kind::Dtmc => this.choose(&system)?,
            _ => this.keep_graph(explore(&system)?),
        };
        Ok((this, repairs))
    }

    fn new(kind: Kind, variables: u32, resources: &Resources, system: Option<Arc<System>>) -> Self {
        let (graph, chain, building) = Default::default();
        Self {
            preferred: Engine::Sparse,
            kind,
            variables,
            resources: resources.clone(),
            system,
            graph,
            chain,
            building,
        }
    }

    fn keep_graph(&mut self, (graph, repairs): (Graph, Repairs)) -> Repairs {
        self.graph = graph.into();
        repairs
    }

    fn keep_chain(&mut self, (chain, repairs): (Chain, Repairs)) -> Repairs {
        (self.chain, self.preferred) = (chain.into(), Engine::Symbolic);
        repairs
    }

    /// Explores the states one by one, with ever longer tries of the symbolic engine in between.
    fn choose(&mut self, system: &Arc<System>) -> Result<Repairs> {
        let layout = Field::layout(&system.variables);
        let (mut limit, mut may_try) = (FIRST_TRY, self.variables > SPARSE_BITS);
        let mut explore = || {
            let mut explorer = Explorer::new(system, &layout)?;
            while !explorer.run(limit)? {
                if may_try && (limit >= LARGE || explorer.waiting_share() >= GROWING) {
                    let steps = limit / TRANSITIONS_PER_STEP
                        + STEPS_PER_SQUARE * self.variables.min(512).pow(2) as usize;
                    match self.try_symbolic(system, steps as u64) {
                        Ok(built)
                            if built.0.reachable.nonzero_count(self.variables)?.significant_bits()
                                > SPARSE_BITS =>
                        {
                            return Ok(self.keep_chain(built));
                        }
                        Err(Error::StepLimit) => {}
                        _ => may_try = false,
                    }
                }
                limit = limit.saturating_mul(4);
            }
            // The solvers need about twice the memory of the graph again.
            let has_room = self.resources.has_room(2 * explorer.bytes());
            let built = explorer.finish()?;
            if !has_room && let Ok(chain) = self.try_symbolic(system, 4 * limit as u64) {
                return Ok(self.keep_chain(chain));
            }
            Ok(self.keep_graph(built))
        };
        match explore() {
            Err(Error::MemoryLimit { .. })
                if system.variables.iter().all(|variable| variable.bits() <= DIAGRAM_RANGE_BITS) =>
            {
                Ok(self.keep_chain(symbolic::build(system, &self.manager()?, |_| Ok(true))?))
            }
            outcome => outcome,
        }
    }

    /// Builds the diagrams within about so many steps. The limit is lifted once the states are too many for a list.
    fn try_symbolic(&self, system: &Arc<System>, steps: u64) -> Result<(Chain, Repairs)> {
        // The diagram of a variable has a leaf for each value.
        if system.variables.iter().any(|variable| steps >> variable.bits() < 16) {
            return Err(Error::StepLimit);
        }
        let (manager, mut is_limited) = (self.manager()?, true);
        manager.set_step_limit(Some(steps));
        let built = symbolic::build(system, &manager, |found: Option<&Exact>| {
            if is_limited && manager.statistics().steps > steps {
                let count = found.map(|found| found.nonzero_count(self.variables)).transpose()?;
                if count.is_none_or(|count| count.significant_bits() <= SPARSE_BITS) {
                    return Ok(false);
                }
                is_limited = false;
                manager.set_step_limit(None);
            }
            Ok(true)
        });
        manager.set_step_limit(None);
        built
    }

    pub fn manager(&self) -> Result<Manager<Rational>> {
        if self.kind != Kind::Dtmc {
            return Err(Error::InvalidArgument(format!(
                "diagrams hold only DTMCs, and this model is of the kind {}",
                self.kind
            )));
        }
        Manager::new(Settings::new().with_resources(self.resources.clone()))
    }

    fn built<'a, T>(&self, cell: &'a OnceLock<T>, build: impl FnOnce() -> Result<T>) -> Result<&'a T> {
        if let Some(built) = cell.get() {
            return Ok(built);
        }
        let _guard = self.building.lock().unwrap_or_else(PoisonError::into_inner);
        cell.get().map_or_else(|| build().map(|built| cell.get_or_init(|| built)), Ok)
    }

    pub fn graph(&self) -> Result<&Graph> {
        self.built(&self.graph, || {
            let (system, chain) =
                self.system.as_ref().zip(self.chain.get()).expect("a model without a graph has both");
            // A state takes at least a word and a transition.
            let least = chain.reachable.nonzero_count(self.variables)? * 32_u8;
            drop(self.resources.reserve(least.to_usize().unwrap_or(usize::MAX / 2))?);
            Ok(explore(system)?.0)
        })
    }

    pub fn chain(&self) -> Result<&Chain> {
        self.built(&self.chain, || match &self.system {
            Some(system) => Ok(symbolic::build(system, &self.manager()?, |_| Ok(true))?.0),
            None => Chain::listed(self.graph()?, self.variables, &self.manager()?),
        })
    }
}

fn explore(system: &Arc<System>) -> Result<(Graph, Repairs)> {
    let layout = Field::layout(&system.variables);
    let mut explorer = Explorer::new(system, &layout)?;
    explorer.run(usize::MAX)?;
    explorer.finish()
}
