//! What managers, simulations, models and checks are made with.

use std::ffi::c_char;
use std::time::Duration;

use spinney::quantum::{Representation, State, Strategy};
use spinney::source::Source;
use spinney::{Cancel, Magnitude, Resources, Settings, markov, quantum};

use crate::boundary::{self, free};
use crate::cancel::spinney_cancel;
use crate::magnitude::spinney_magnitude;
use crate::options::Choice;
use crate::result::{Failure, Result, spinney_result};
use crate::state::spinney_state;

/// The settings of a manager, a simulation, a model or a check. Each copies what applies to it,
/// ignores the rest, and gets threads and a memory cap of its own, except that a check shares its model's.
#[derive(Clone, Default)]
pub struct spinney_settings {
    precision: Option<u32>,
    delta: Option<Magnitude>,
    max_error: Option<Magnitude>,
    threads: Option<usize>,
    memory: Option<usize>,
    timeout: Option<Duration>,
    cancel: Option<Cancel>,
    capacity: Option<usize>,
    strategy: Strategy,
    representation: Option<Representation>,
    initial: Option<State>,
    engine: markov::Engine,
    constants: Option<String>,
    property_constants: Option<String>,
    labels: Option<Source>,
    reading: quantum::ReadOptions,
}

/// Calls each method of a builder whose setting is given.
macro_rules! configured {
    ($builder:expr, $settings:ident, $($method:ident($field:ident)),*) => {{
        let mut builder = $builder;
        $(if let Some(value) = &$settings.$field {
            builder = builder.$method(value.to_owned());
        })*
        builder
    }};
}

impl spinney_settings {
    pub(crate) fn or_default(settings: Option<&Self>) -> Self {
        settings.cloned().unwrap_or_default()
    }

    pub(crate) fn resources(&self) -> Resources {
        configured!(
            Resources::new(),
            self,
            with_threads(threads),
            with_memory(memory),
            with_timeout(timeout),
            with_cancel(cancel)
        )
    }

    pub(crate) fn for_manager(&self) -> Settings {
        let settings = Settings::new().with_resources(self.resources());
        configured!(settings, self, with_precision(precision), with_delta(delta), with_capacity(capacity))
    }

    pub(crate) fn for_simulation(&self, resources: Resources) -> quantum::Options {
        let options = quantum::Options::new().with_resources(resources).with_strategy(self.strategy);
        configured!(
            options,
            self,
            with_representation(representation),
            with_initial(initial),
            with_precision(precision),
            with_delta(delta),
            with_max_error(max_error)
        )
    }

    pub(crate) fn for_circuit(&self, resources: &Resources) -> quantum::ReadOptions {
        self.reading.clone().with_resources(resources.clone())
    }

    pub(crate) fn for_model(&self, resources: Resources) -> markov::ModelOptions {
        let options = markov::ModelOptions::new().with_resources(resources).with_engine(self.engine);
        configured!(options, self, with_constants(constants), with_labels(labels))
    }

    pub(crate) fn for_check(&self) -> markov::Options {
        let options = markov::Options::new();
        configured!(
            options,
            self,
            with_precision(precision),
            with_delta(delta),
            with_max_error(max_error),
            with_constants(property_constants)
        )
    }
}

/// The body of a setter.
macro_rules! set {
    ($settings:ident.$field:ident, $value:expr) => {
        call!({
            let settings = get!(mut $settings);
            settings.$field = $value.into();
            Ok(())
        })
    };
}

fn duration(seconds: f64) -> Result<Duration> {
    if seconds >= 0.0 {
        Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
    } else {
        Err(Failure::invalid(format!("a timeout cannot be {seconds} seconds")))
    }
}

/// New settings, all at their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_new(out: *mut *mut spinney_settings) -> spinney_result {
    call!(put_new!(out, spinney_settings::default()))
}

/// Frees the settings. What was made with them is not affected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_free(settings: *mut spinney_settings) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(settings) }
}

/// The mantissa bits, from 2 to 16,384, checked when they are used. A manager of floats or doubles
/// accepts only their own. Simulations and checks start at 53 by default, and add bits as needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_precision(
    settings: *mut spinney_settings,
    bits: u32,
) -> spinney_result {
    set!(settings.precision, bits)
}

/// The merging threshold: a new value becomes an existing leaf if one is this close. By default it is
/// 0, except that a simulation chooses it to suit the amplitudes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_delta(
    settings: *mut spinney_settings,
    delta: spinney_magnitude,
) -> spinney_result {
    set!(settings.delta, delta.checked("delta")?)
}

/// The largest bound that a simulation or check accepts. For an answer above 1 it is a fraction of the
/// answer. By default it is 1e-9, for a check also a millionth of the answer, but any bound is accepted if
/// the precision or delta is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_max_error(
    settings: *mut spinney_settings,
    max_error: spinney_magnitude,
) -> spinney_result {
    set!(settings.max_error, max_error.checked("max_error")?)
}

/// The worker threads, of which at most 4,096 are used. 0, the default, means all cores, and with 1
/// callers do the work themselves. Workers start with the first large operation, and have ended
/// once the last handle that needs them is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_threads(
    settings: *mut spinney_settings,
    threads: usize,
) -> spinney_result {
    set!(settings.threads, threads)
}

/// The memory cap. By default it is three quarters of what the machine or its cgroup has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_memory(
    settings: *mut spinney_settings,
    bytes: usize,
) -> spinney_result {
    set!(settings.memory, bytes)
}

/// Work gives TIME_LIMIT from this long after the manager is made, or the simulation or the building of
/// the model starts. That is final; to limit single operations, use a cancel switch. By default there is
/// no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_timeout(
    settings: *mut spinney_settings,
    seconds: f64,
) -> spinney_result {
    set!(settings.timeout, duration(seconds)?)
}

/// The switch that stops the work. It may be shared. By default each manager has its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_cancel(
    settings: *mut spinney_settings,
    cancel: *const spinney_cancel,
) -> spinney_result {
    set!(settings.cancel, get!(cancel).0.clone())
}

/// The slots that a manager's tables start with. They grow by themselves, so this only saves time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_capacity(
    settings: *mut spinney_settings,
    slots: usize,
) -> spinney_result {
    set!(settings.capacity, slots)
}

/// The spinney_strategy of a simulation. By default it is AUTO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_strategy(
    settings: *mut spinney_settings,
    strategy: u32,
) -> spinney_result {
    set!(settings.strategy, Strategy::of(strategy)?)
}

/// The spinney_representation in which a simulation keeps its whole state. By default it is AUTO, which
/// means MTBDD if a delta or the strategy TEXTBOOK is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_representation(
    settings: *mut spinney_settings,
    representation: u32,
) -> spinney_result {
    set!(settings.representation, Option::<Representation>::of(representation)?)
}

/// The state that simulations start from, or NULL for all qubits 0, which is the default. It must have the
/// circuit's qubits, and its bound is added to that of the result. The settings keep it even if it is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_initial(
    settings: *mut spinney_settings,
    state: *const spinney_state,
) -> spinney_result {
    set!(settings.initial, state.as_ref().map(|state| state.0.clone()))
}

/// The value of the circuit's `input` called `name`, as an OpenQASM 3 expression such as "pi/4". It replaces an
/// earlier value for that name. Reading the circuit gives INPUT if a value is wrong, missing or not needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_input(
    settings: *mut spinney_settings,
    name: *const c_char,
    value: *const c_char,
) -> spinney_result {
    call!({
        let settings = get!(mut settings);
        settings.reading = settings.reading.clone().with_input(text!(name), text!(value));
        Ok(())
    })
}

/// The spinney_phases of a circuit's gates. By default they are QISKIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_phases(
    settings: *mut spinney_settings,
    phases: u32,
) -> spinney_result {
    call!({
        let settings = get!(mut settings);
        settings.reading = settings.reading.clone().with_phases(quantum::Phases::of(phases)?);
        Ok(())
    })
}

/// The spinney_engine that holds a Markov model. By default it is AUTO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_engine(
    settings: *mut spinney_settings,
    engine: u32,
) -> spinney_result {
    set!(settings.engine, markov::Engine::of(engine)?)
}

/// The constants that a model leaves open, such as "N=16,MAX=2". Building it reports mistakes in them.
/// spinney_check_file and spinney_check_text also take the constants of their property from here.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_constants(
    settings: *mut spinney_settings,
    list: *const c_char,
) -> spinney_result {
    set!(settings.constants, text!(list).to_owned())
}

/// The constants that only properties use, such as "T=10". Each check reads them anew, so one model can
/// answer a property for many values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_property_constants(
    settings: *mut spinney_settings,
    list: *const c_char,
) -> spinney_result {
    set!(settings.property_constants, text!(list).to_owned())
}

/// Reads the .lab file for a .tra model, or gives INPUT. By default the one beside the model is used.
/// The file must fit under the memory cap that is set at this point, and counts against that of each model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_labels_file(
    settings: *mut spinney_settings,
    path: *const c_char,
) -> spinney_result {
    call!({
        let settings = get!(mut settings);
        settings.labels = Some(Source::open_with(boundary::path(path)?, &settings.resources())?);
        Ok(())
    })
}

/// The same from the text of a .lab file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_settings_set_labels_text(
    settings: *mut spinney_settings,
    text: *const c_char,
) -> spinney_result {
    set!(settings.labels, Source::from_text("labels", text!(text)))
}
