//! Users' leaf functions: their results, and what is left when they go wrong.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;

use rayon::prelude::*;
use spinney::{Diagram, Error, Norm, Resources, Value};

use crate::cases::Side::{First, Second};
use crate::cases::{Worst, for_some_cases, manager_with, noise};
use crate::oracle::{Dense, Exact};

for_each_leaf_type!(and rationals: results);

/// The functions differ on the same operands, so one must not find another's results in the cache.
fn results<V: Value>() {
    for_some_cases::<V>(4, 14, |case| {
        let ((a, dense_a), (b, dense_b)) = (case.vector(First), case.vector(Second));
        let value = case.value(Second, case.manager.precision() + 20);
        for (result, exact) in [
            (a.apply_with(&b, |a, _| Ok(a.clone())), dense_a.clone()),
            (a.apply_with(&b, |_, b| Ok(b.clone())), dense_b),
            (a.map_with(|_| Ok(value.clone())), dense_a.map(|_| Exact::of(&value))),
        ] {
            let result = result.unwrap();
            let worst = Worst { sizes: exact.map(Exact::size), roundings: 1, leaves: 1 };
            let computed = Dense::of_vector(&result.diagram, case.variables);
            case.assert_bounded(&computed, &exact, result.error, Norm::Max, worst);
        }
    });
}

/// Runs `mishap` on a vector and its last entry, and checks that the manager still works, on its pool too.
fn survives(mishap: impl Fn(&Diagram<f64>, f64)) {
    for threads in [1, 4] {
        let manager = manager_with::<f64>(Resources::new().with_threads(threads));
        let entries = noise::<f64>(5, 1 << 14);
        let vector = manager.vector(&entries).unwrap().diagram;
        mishap(&vector, entries[entries.len() - 1]);
        let (caller, has_moved) = (thread::current().id(), AtomicBool::new(false));
        let halved = vector.map_with(|entry| {
            has_moved.fetch_or(thread::current().id() != caller, Relaxed);
            Ok(entry / 2.0)
        });
        manager.collect();
        assert!(halved.unwrap().diagram.to_vector(14).unwrap().iter().map(|half| 2.0 * half).eq(entries));
        assert_eq!(has_moved.into_inner(), threads > 1);
    }
}

#[test]
fn an_error_is_returned() {
    survives(|vector, last| {
        let fail = |&entry: &f64| {
            if entry == last { Err(Error::InvalidArgument("mine".into())) } else { Ok(-entry) }
        };
        assert_eq!(vector.map_with(fail).unwrap_err().to_string(), "mine");
        assert!(matches!(vector.map_with(|entry| Ok(1.0 / (entry - last))), Err(Error::NotFinite)));
    });
}

#[test]
fn a_panic_reaches_the_caller() {
    survives(|vector, last| {
        let work = || vector.map_with(|&entry| if entry == last { panic!("mine") } else { Ok(-entry) });
        assert_eq!(catch_unwind(AssertUnwindSafe(work)).unwrap_err().downcast_ref(), Some(&"mine"));
    });
}

#[test]
fn calling_back_is_refused() {
    survives(|vector, last| {
        let call_back =
            |&entry: &f64| if entry == last { vector.plus(vector).map(|_| 0.0) } else { Ok(-entry) };
        assert!(vector.map_with(call_back).unwrap_err().to_string().contains("leaf function"));
        assert!(vector.map_with(|_| vector.evaluate(&[false; 14])).is_err());
        let collect = |_: &f64| {
            vector.manager().collect();
            Ok(0.0)
        };
        assert!(catch_unwind(AssertUnwindSafe(|| vector.map_with(collect))).is_err());
    });
}

#[test]
fn a_function_may_wait_for_a_thread_that_grows_and_collects_the_tables() {
    survives(|vector, last| {
        let wait = |&entry: &f64| {
            let other = || {
                vector.manager().vector(&noise(9, 1 << 16)).unwrap();
                vector.manager().collect();
            };
            if entry == last {
                thread::scope(|scope| _ = scope.spawn(other));
            }
            Ok(entry)
        };
        assert_eq!(vector.map_with(wait).unwrap().diagram, *vector);
    });
}

#[test]
fn a_function_may_use_rayon_inside_a_parallel_loop_of_calls() {
    for threads in [1, 2] {
        let manager = manager_with::<f64>(Resources::new().with_threads(threads));
        let call = |seed: u64| {
            let entries = noise::<f64>(seed, if seed.is_multiple_of(16) { 1 << 13 } else { 1 << 7 });
            let vector = manager.vector(&entries).unwrap().diagram;
            let doubled = vector.map_with(|entry| Ok((0..2).into_par_iter().map(|_| entry).sum())).unwrap();
            assert_eq!(doubled.diagram, vector.plus(&vector).unwrap().diagram);
        };
        let host = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
        host.install(|| (0..48).into_par_iter().for_each(call));
    }
}

#[test]
fn a_function_runs_once_for_each_value_and_not_after_it_has_panicked() {
    const ENTRIES: usize = 1 << 16;
    let manager = manager_with::<f64>(Resources::new().with_threads(4));
    let twice = [(); 2].map(|()| noise(1, ENTRIES));
    let vector = manager
        .vector(&Vec::from_iter(twice[0].iter().chain(twice[1].iter().rev()).copied()))
        .unwrap()
        .diagram;
    let calls = AtomicUsize::new(0);
    vector.map_with(|_| Ok(calls.fetch_add(1, Relaxed) as f64)).unwrap();
    assert_eq!(calls.swap(0, Relaxed), ENTRIES);

    let fail_first = |_: &f64| {
        if calls.fetch_add(1, Relaxed) == 0 {
            std::panic::resume_unwind(Box::new(()));
        }
        thread::sleep(std::time::Duration::from_millis(1));
        Ok(0.0)
    };
    assert!(catch_unwind(AssertUnwindSafe(|| vector.map_with(fail_first))).is_err());
    assert!(calls.into_inner() < ENTRIES / 8);
}
