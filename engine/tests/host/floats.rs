//! Results are the same in every floating-point state, and each call leaves that state as it was.

use std::arch::asm;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use spinney::accuracy::{WorstCase, to_decimal};
use spinney::markov::{self, Model, ModelOptions, Property};
use spinney::num_complex::Complex64;
use spinney::quantum::{Circuit, Options, Representation, State};
use spinney::rug::{Complex, Float, Rational};
use spinney::saved::Saved;
use spinney::source::Source;
use spinney::{
    Bounded, Comparison, ErrorBound, Function, LocalMatrix, Magnitude, Manager, Norm, Operator, Resources,
    Result, Settings, Snapshot, Value, weighted,
};

const DEFAULT: u32 = 0x1F80;
const FLAGS: u32 = 0x3F;
const FAST_MATH: u32 = DEFAULT | 0x8040;
/// Values of MXCSR. In the last, every exception traps.
const STATES: [(&str, u32); 8] = [
    ("no flags", DEFAULT),
    ("all flags", DEFAULT | FLAGS),
    ("flush to zero", DEFAULT | 0x8000),
    ("denormals are zero", DEFAULT | 0x40),
    ("downwards", DEFAULT | 0x2000),
    ("upwards", DEFAULT | 0x4000),
    ("towards zero, with fast math", FAST_MATH | 0x6000),
    ("traps", 0),
];

fn state() -> u32 {
    let mut state = 0;
    // SAFETY: the instruction only writes `state`.
    unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut state) };
    state
}

fn set_state(state: u32) {
    // SAFETY: until the default is back, the tests do no arithmetic of their own, as a C host's call would not.
    unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const state) };
}

/// Makes calls in one state, and notes their results.
struct Host {
    name: &'static str,
    state: u32,
    results: Vec<String>,
}

impl Host {
    #[inline(never)]
    fn call<T: Debug>(&mut self, text: &str, call: &mut dyn FnMut() -> T) -> T {
        set_state(self.state);
        let result = std::hint::black_box(call)();
        let after = state();
        set_state(DEFAULT);
        assert_eq!(after, self.state, "{}: the state after {text}", self.name);
        self.results.push(format!("{text} = {result:?}"));
        result
    }
}

macro_rules! see {
    ($host:ident: $($call:expr),+ $(,)?) => { ($($host.call(stringify!($call), &mut || $call)),+) };
}

fn assert_same_in_every_state(calls: impl Fn(&mut Host)) {
    let results = |(name, state)| {
        let mut host = Host { name, state, results: Vec::new() };
        calls(&mut host);
        host.results
    };
    let expected = results(STATES[0]);
    for state in &STATES[1..] {
        for (found, expected) in results(*state).iter().zip(&expected) {
            assert!(found == expected, "{}:\n{found:.2000}\n{expected:.2000}", state.0);
        }
    }
}

fn shown<V: Value>(result: Result<Bounded<V>>) -> Result<(Snapshot<V>, ErrorBound)> {
    result.and_then(|result| Ok((result.diagram.snapshot()?, result.error)))
}

fn shown_weighted<V: Value>(
    result: Result<weighted::Bounded<V>>,
) -> Result<(weighted::Snapshot<V>, ErrorBound)> {
    result.and_then(|result| Ok((result.vector.snapshot()?, result.error)))
}

fn written<E: Debug>(write: impl FnOnce(&mut Vec<u8>) -> Result<(), E>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    bytes
}

fn with_threads<V: Value>(threads: usize) -> Manager<V> {
    Manager::new(Settings::new().with_resources(Resources::new().with_threads(threads))).unwrap()
}

#[test]
fn magnitudes_and_worst_cases() {
    assert_same_in_every_state(|host| {
        let values = [0.0, 5e-324, 1.5e-309, 0.1, 1.0, 3.0, 1e300, f64::INFINITY, f64::NAN];
        let sizes = values.map(|value| see!(host: Magnitude::new(value)));
        for a in sizes {
            let float = see!(host: a.to_float());
            see!(host: a.sqrt(), a.log2(), a.to_f64(), a.to_string(), a.to_shortest_string().parse::<Magnitude>().ok());
            see!(host: Magnitude::of_float(&float), to_decimal(&float));
            for b in sizes {
                see!(host: a + b, (a * b).to_f64(), a / b, a.hypot(b), a == b, a < b);
            }
        }
        let case = see!(host: WorstCase::new(50, 53).unwrap().with_complex_leaves());
        see!(host: case.full(sizes[2]), case.first_order(sizes[2]), case.precision_for(sizes[2]), case.advise(sizes[3]).ok());
    });
}

/// `tiny` is subnormal in `V`, if that type has subnormals.
fn engine<V: Value>(tiny: f64) {
    let wide = [tiny, 3.0 * tiny, 0.1, 1.0 / 3.0, tiny.sqrt(), 0.0, -0.7, 1.0]
        .map(|x| Complex::with_val(53, (x, x / 7.0)));
    let fraction = Rational::try_from(tiny).unwrap() / 3;
    assert_same_in_every_state(|host| {
        let values = wide.each_ref().map(|value| see!(host: V::from_complex(value, 128)));
        let [x, y, z, ..] = &values;
        see!(host: V::from_rational(&fraction, 128), x.to_complex(), x.magnitude(), x.distance(y), z.distance(y), x.to_label());

        let manager = &see!(host: with_threads::<V>(1));
        let a = &see!(host: manager.vector(&values).unwrap().diagram);
        let b = &see!(host: a.rename(&[(0, 2), (2, 0)]).unwrap());
        for operator in [Operator::Plus, Operator::Times, Operator::Max, Operator::Power] {
            see!(host: shown(a.apply(operator, b)).ok());
        }
        let gate = LocalMatrix::new(1, [x, y, x, x].map(V::clone));
        let scaling = LocalMatrix::new(1, [x, &values[5], &values[5], y].map(V::clone));
        let repeated = [x, z, y].map(|value| (1, value.clone()));
        see!(host:
            shown(a.map(Function::Exp)).ok(), shown(a.inner_product(b, 3)).ok(), shown(manager.sparse_vector(1, &repeated)).ok(),
            shown(a.transform(&gate, Norm::Euclidean, 3)).ok(), shown(a.transform(&scaling, Norm::Sum, 3)).ok(),
            shown(manager.local_matrix(&gate, 2)).ok(), a.threshold(Comparison::Equal, x).unwrap().nonzero_count(3).ok(),
            a.norm(Norm::Euclidean, 3).ok(), a.max_relative_difference(b).ok(), a.to_vector(3).ok(), a.entries(3).unwrap().count(),
            WorstCase::of_product(a, b, 3).ok(),
        );

        let [first, second] =
            [x, y].map(|value| manager.constant(value.clone()).unwrap().diagram.snapshot().unwrap());
        let (snapshot, resources) = (&a.snapshot().unwrap(), manager.resources());
        let bytes = see!(host: written(|bytes| a.write(bytes, ErrorBound::ZERO)));
        see!(host:
            first == second, shown(with_threads::<f64>(1).import(snapshot)).ok(),
            shown(manager.load(&Saved::from_reader("", &bytes[..], resources).unwrap())).unwrap(),
            written(|bytes| snapshot.dot().without_zero().write(bytes)),
        );
        if manager.precision() > 0 {
            let merging = Settings::new().with_delta(x.magnitude().times_power_of_two(2));
            see!(host: shown(Manager::<V>::new(merging.clone()).unwrap().vector(&values)).unwrap());
            let vector = &see!(host: manager.weighted_vector(&values).unwrap().vector);
            let bytes = see!(host: written(|bytes| vector.encode(bytes)));
            let list = see!(host: weighted::Snapshot::from_entries(&values).unwrap());
            let pair = |last: &V| weighted::Snapshot::from_entries(&[z.clone(), last.clone()]).unwrap();
            see!(host:
                weighted::Snapshot::<V>::decode(&mut &bytes[..], manager.precision(), 3).unwrap(), pair(x) == pair(y),
                written(|bytes| list.write_dot(bytes, |variable| variable.to_string())),
                shown_weighted(a.to_weighted(3)).ok(), shown_weighted(vector.scale(x.clone())).ok(),
                shown_weighted(vector.transform(&gate)).ok(), shown(vector.to_diagram(3)).ok(),
                shown(vector.inner_product(vector)).ok(), vector.norm().ok(), vector.evaluate(&[]).ok(),
            );
        }
        see!(host: manager.collect(), manager.reserve(usize::MAX).is_ok(), manager.statistics().leaves);
    });
}

#[test]
fn the_engine_with_each_kind_of_leaf() {
    engine::<f32>(1e-41);
    engine::<f64>(1.5e-310);
    engine::<Complex64>(1.5e-310);
    engine::<Float>(1.5e-310);
    engine::<Rational>(1.5e-310);
}

#[test]
fn workers_do_not_inherit_the_state_of_the_thread_that_starts_them() {
    let values = Vec::from_iter((1..=1 << 15).map(|index| f64::from(index) * 1.1e-160));
    assert_same_in_every_state(|host| {
        let manager = with_threads::<f64>(2);
        let modes =
            see!(host: manager.resources().install(|| rayon::broadcast(|_| state() & !FLAGS)).unwrap());
        assert_eq!(modes, [DEFAULT; 2]);
        see!(host: shown(manager.vector(&values).and_then(|a| a.diagram.times(&a.diagram))).unwrap());
    });
}

#[test]
fn a_leaf_function_starts_in_the_default_state_and_may_change_it() {
    for (threads, count) in [(1, 4), (2, 1 << 13)] {
        let values = Vec::from_iter((1..=count).map(|index| f64::from(index) * 1e-315));
        assert_same_in_every_state(|host| {
            let (manager, has_spread) = (with_threads::<f64>(threads), AtomicBool::new(false));
            let vector = manager.vector(&values).unwrap().diagram;
            let function = |value: &f64| {
                assert_eq!(state() & !FLAGS, DEFAULT);
                if rayon::current_thread_index().is_some() && !has_spread.swap(true, Relaxed) {
                    rayon::broadcast(|_| set_state(FAST_MATH));
                }
                set_state(FAST_MATH);
                Ok(*value)
            };
            assert!(see!(host: vector.map_with(function).unwrap().diagram == vector));
            assert_eq!(has_spread.into_inner(), threads > 1);
            let modes = manager.resources().install(|| rayon::broadcast(|_| state() & !FLAGS)).unwrap();
            assert_eq!(modes, vec![DEFAULT; threads]);
            // This payload reaches no panic hook.
            let fail = |_: &f64| {
                set_state(FAST_MATH);
                std::panic::resume_unwind(Box::new(()))
            };
            assert!(see!(host: catch_unwind(AssertUnwindSafe(|| vector.map_with(fail))).is_err()));
        });
    }
}

#[test]
fn circuits() {
    let text = "qreg q[3]; U(1e-155, 0, 0) q[0]; U(3e-154, 0.3, 0) q[1]; U(1, 2, 3) q[2]; CX q[2], q[0];";
    let dynamic = "qreg q[1]; creg c[1]; U(1, 0, 0) q; measure q -> c; U(2, 0, 0) q; measure q -> c;";
    assert_same_in_every_state(|host| {
        let resources = Resources::new().with_threads(1);
        let circuit = see!(host: Circuit::from_qasm(text).unwrap());
        for form in [Representation::Mtbdd, Representation::Weighted, Representation::Dense] {
            let options = Options::new()
                .with_resources(resources.clone())
                .with_representation(form)
                .with_delta(Magnitude::ZERO);
            let options = options.with_progress(|_| set_state(FAST_MATH));
            let state = see!(host: circuit.simulate(&options).unwrap());
            let (amplitude, bytes) =
                see!(host: state.amplitude("011").unwrap(), written(|bytes| state.write(bytes)));
            let other = see!(host: state.to_representation(Representation::Weighted).unwrap());
            see!(host:
                amplitude.to_complex64(), amplitude.probability(), amplitude.to_decimal(), state.decimal_error(),
                state.largest(8).ok(), state.sample(1 << 40, 7).ok(), state.difference(&other).ok(), state.node_count().ok(),
                written(|bytes| state.write_dot(bytes)),
                State::load(&Saved::from_reader("", &bytes[..], &resources).unwrap(), &resources).unwrap().largest(8).ok(),
                Circuit::from_qasm(dynamic).unwrap().sample(1 << 40, 7, &options).ok(),
            );
        }
    });
}

#[test]
fn chains() {
    let text = "dtmc module m x : [0..3];
        [] x<2 -> 1e-155 : (x'=x+1) + pow(0.5, 0.5) : true + 1-1e-155-pow(0.5, 0.5) : (x'=3);
        [] x>=2 -> true; endmodule";
    assert_same_in_every_state(|host| {
        let options = ModelOptions::new().with_resources(Resources::new().with_threads(1));
        let model = see!(host: Model::from_source(&Source::from_text("model", text), &options).unwrap());
        for property in ["P=? [ F x=2 ]", "P=? [ F<=9 x=2 ]"] {
            let options = markov::Options::new().with_precision(53);
            let answer = see!(host: model.check(&Property::parse(property).unwrap(), &options).unwrap());
            see!(host: answer.to_decimal(), answer.error_bound());
        }
        see!(host: shown(model.distribution(&with_threads::<f64>(1), 5)).unwrap(), model.states_where("x<log(5, 2)").is_ok());
    });
}
