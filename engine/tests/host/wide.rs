//! Leaves from rug: at the ends of their range, in long sums, and while a thread ends.

use std::cell::Cell;
use std::sync::mpsc;

use spinney::rug::{Complex, Float, Rational};
use spinney::{Error, Function, LocalMatrix, Magnitude, Manager, Norm, Resources, Result, Settings, Value};

/// Products of the outer values leave MPFR's range.
fn extremes<V: Value>() -> [V; 5] {
    let power = |exponent: i32| Float::with_val(128, 1.5) << exponent;
    let [huge, tiny, zero] = [power(1_000_000_000), power(-1_000_000_000), Float::new(128)];
    [(&zero, &zero), (&huge, &zero), (&tiny, &zero), (&huge, &tiny), (&tiny, &tiny)]
        .map(|parts| V::from_complex(&Complex::with_val(128, parts), 128))
}

fn refused_or<T>(result: Result<T>) -> Option<T> {
    assert!(
        matches!(result, Ok(_) | Err(Error::NotFinite | Error::InvalidArgument(_))),
        "{:?}",
        result.err()
    );
    result.ok()
}

fn transform_at_the_ends_of_the_range<V: Value>() {
    let (manager, values) = (Manager::<V>::new(Settings::new()).unwrap(), extremes::<V>());
    let pairs = || values.iter().flat_map(|a| values.iter().map(move |b| [a.clone(), b.clone()]));
    for (vector, [a, b]) in pairs().flat_map(|vector| pairs().map(move |row| (vector.clone(), row))) {
        let block = [a.clone(), b.clone(), a, b];
        let (diagram, gate) = (manager.vector(&vector).unwrap().diagram, LocalMatrix::new(0, block.clone()));
        let fused = refused_or(diagram.transform(&gate, Norm::Max, 1));
        let plain = refused_or(manager.matrix(&block).unwrap().diagram.multiply(&diagram, Norm::Max, 1));
        assert_eq!(fused.is_some(), plain.is_some(), "{block:?} times {vector:?}");
        if let Some((fused, plain)) = fused.zip(plain) {
            let distance = fused.diagram.max_difference(&plain.diagram).unwrap();
            assert!(distance <= fused.error.total() + plain.error.total(), "{block:?} times {vector:?}");
        }
        if let Some(weighted) = refused_or(manager.weighted_vector(&vector)) {
            refused_or(weighted.vector.transform(&gate).and_then(|result| result.vector.evaluate(&[true])));
        }
    }
}

#[test]
fn a_zero_factor_beside_a_product_out_of_range() {
    transform_at_the_ends_of_the_range::<Float>();
    transform_at_the_ends_of_the_range::<Complex>();
}

fn long_sum<V: Value>() {
    const COUNT: u32 = 1 << 19;
    let manager = Manager::<V>::new(Settings::new()).unwrap();
    let third = V::from_rational(&Rational::from((1, 3)), manager.precision());
    let sum = manager.sparse_vector(1, &vec![(1, third.clone()); COUNT as usize]).unwrap();
    let exact = Complex::with_val(256, third.to_complex()) * COUNT;
    let error = sum.diagram.evaluate(&[true]).unwrap().to_complex().distance(&exact);
    // Each sum is off by at most a unit of roundoff times the total.
    let worst =
        exact.magnitude().times_power_of_two(i64::from(COUNT.ilog2()) - i64::from(manager.precision()));
    assert!(error <= sum.error.total() && sum.error.total() <= worst, "{error}, {:?}, {worst}", sum.error);
}

#[test]
fn the_bound_of_a_repeated_index_grows_only_with_the_repeats() {
    long_sum::<Float>();
    long_sum::<Complex>();
    long_sum::<f64>();
}

#[test]
fn a_destructor_of_a_thread_local_can_use_the_engine() {
    /// Merges, fills MPFR's caches, and starts and ends a pool.
    fn work() -> usize {
        let settings = Settings::new()
            .with_delta(Magnitude::new(1e-20))
            .with_resources(Resources::new().with_threads(2));
        let values = Vec::from_iter((1..=1 << 13).map(|value| Float::with_val(128, value)));
        let vector = Manager::new(settings).unwrap().vector(&values).unwrap().diagram;
        let logarithms = vector.map(Function::Log).unwrap().diagram;
        logarithms.map_with(|value| Ok(-value.clone())).unwrap().diagram.node_count().unwrap().leaves
    }

    struct Late(mpsc::Sender<usize>);

    impl Drop for Late {
        fn drop(&mut self) {
            self.0.send(work()).unwrap();
        }
    }

    thread_local! {
        static LATE: Cell<Option<Late>> = const { Cell::new(None) };
    }
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::spawn(|| {
        // Destructors run in the reverse order of first use, so this one outlives all that `work` uses.
        LATE.set(Some(Late(sender)));
        work()
    });
    assert_eq!((thread.join().unwrap(), receiver.recv().unwrap()), (1 << 13, 1 << 13));
}
