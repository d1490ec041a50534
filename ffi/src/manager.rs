//! Managers.

use spinney::Manager;

use crate::boundary::free;
use crate::cancel::switch;
use crate::leaf::{Any, Family, Leaf};
use crate::magnitude::spinney_magnitude;
use crate::options::{Choice, spinney_leaf_type, spinney_statistic};
use crate::result::spinney_result;
use crate::settings::spinney_settings;

pub(crate) struct Managers;

impl Family for Managers {
    type Of<V: Leaf> = Manager<V>;
}

/// The owner of diagrams of one leaf type. Its tables grow and are collected by themselves.
pub struct spinney_manager(pub(crate) Any<Managers>);

impl<V: Leaf> From<Manager<V>> for spinney_manager {
    fn from(manager: Manager<V>) -> Self {
        Self(V::erase(manager))
    }
}

fn leaf_type<V: Leaf>(_: &Manager<V>) -> u32 {
    V::TYPE as u32
}

/// A new manager for a spinney_leaf_type. A precision or delta that does not suit the type gives
/// INVALID_ARGUMENT, and a cap too small for the first tables MEMORY_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_new(
    leaf_type: u32,
    settings: *const spinney_settings,
    out: *mut *mut spinney_manager,
) -> spinney_result {
    call!(put_new!(out, {
        let settings = spinney_settings::or_default(settings.as_ref()).for_manager();
        spinney_manager(match Choice::of(leaf_type)? {
            spinney_leaf_type::Float => Any::Float(Manager::new(settings)?),
            spinney_leaf_type::Double => Any::Double(Manager::new(settings)?),
            spinney_leaf_type::BigFloat => Any::BigFloat(Manager::new(settings)?),
            spinney_leaf_type::ComplexFloat => Any::ComplexFloat(Manager::new(settings)?),
            spinney_leaf_type::ComplexDouble => Any::ComplexDouble(Manager::new(settings)?),
            spinney_leaf_type::BigComplex => Any::BigComplex(Manager::new(settings)?),
            spinney_leaf_type::Rational => Any::Rational(Manager::new(settings)?),
        })
    }))
}

/// A further handle to the same manager.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_clone(
    manager: *const spinney_manager,
    out: *mut *mut spinney_manager,
) -> spinney_result {
    with!(manager, put_new!(out, manager.clone()))
}

/// Frees the handle. The manager itself lives as long as any of its diagrams.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_free(manager: *mut spinney_manager) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(manager) }
}

/// The manager's spinney_leaf_type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_leaf_type(
    manager: *const spinney_manager,
    out: *mut u32,
) -> spinney_result {
    with!(manager, put!(out, leaf_type(manager)))
}

/// The mantissa bits of the leaves, or 0 if they are exact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_precision(
    manager: *const spinney_manager,
    out: *mut u32,
) -> spinney_result {
    with!(manager, put!(out, manager.precision()))
}

/// The merging threshold.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_delta(
    manager: *const spinney_manager,
    out: *mut spinney_magnitude,
) -> spinney_result {
    with!(manager, put!(out, manager.delta().into()))
}

/// Turns the manager's cancel switch on or off. While it is on, running and later operations give
/// CANCELLED. Any thread or callback may call this; a signal handler needs spinney_cancel_set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_set_cancelled(
    manager: *const spinney_manager,
    is_on: bool,
) -> spinney_result {
    call!(anywhere, {
        dispatch!(&get!(manager).0, |manager| switch(manager.resources().cancel(), is_on));
        Ok(())
    })
}

/// Makes each later operation give STEP_LIMIT once it has taken about `steps` recursion steps. Unlike
/// a timeout, that is the same point in every run on one thread. UINT64_MAX, the default, is no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_set_step_limit(
    manager: *const spinney_manager,
    steps: u64,
) -> spinney_result {
    with!(manager, {
        manager.set_step_limit(Some(steps));
        Ok(())
    })
}

/// Frees what no handle reaches, and gives spare memory back. It waits for running operations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_collect(manager: *const spinney_manager) -> spinney_result {
    with!(manager, {
        manager.collect();
        Ok(())
    })
}

/// One spinney_statistic.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_statistic(
    manager: *const spinney_manager,
    statistic: u32,
    out: *mut u64,
) -> spinney_result {
    call!({
        let (tables, resources) =
            dispatch!(&get!(manager).0, |manager| (manager.statistics(), manager.resources()));
        let figure = match Choice::of(statistic)? {
            spinney_statistic::Nodes => tables.nodes as u64,
            spinney_statistic::Leaves => tables.leaves as u64,
            spinney_statistic::NodeCapacity => tables.node_capacity as u64,
            spinney_statistic::LeafCapacity => tables.leaf_capacity as u64,
            spinney_statistic::CacheCapacity => tables.cache_capacity as u64,
            spinney_statistic::Collections => tables.collections,
            spinney_statistic::MemoryUsed => resources.memory_used() as u64,
            spinney_statistic::MemoryCap => resources.memory() as u64,
            spinney_statistic::Threads => resources.threads() as u64,
            spinney_statistic::WeightedNodes => tables.weighted_nodes as u64,
            spinney_statistic::Steps => tables.steps,
            spinney_statistic::CriticalPath => tables.critical_path,
        };
        put!(out, figure)
    })
}
