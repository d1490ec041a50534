//! Simulating a circuit.

use std::ffi::c_char;

use spinney::num_complex::Complex64;
use spinney::quantum::{Circuit, Options, Samples, State};

use crate::boundary::{self, check_room, fill_text, free, put_optional};
use crate::input::Input;
use crate::magnitude::{spinney_bound, spinney_magnitude};
use crate::options::{Choice, spinney_representation};
use crate::outcomes::spinney_outcomes;
use crate::result::{Failure, Result, spinney_result};
use crate::settings::spinney_settings;
use crate::value::spinney_value;

/// The state of a circuit before its final measurements. Bit strings have the highest qubit on the
/// left. Reading it runs under the memory cap, timeout and cancel switch of its simulation.
pub struct spinney_state(pub(crate) State);

/// Reads a circuit under the limits that it is then to run under.
fn prepare(input: Input, settings: Option<&spinney_settings>) -> Result<(Circuit, Options)> {
    let settings = spinney_settings::or_default(settings);
    let resources = settings.resources();
    Ok((
        Circuit::from_source_with(&input.read("<text>", &resources)?, settings.for_circuit(&resources))?,
        settings.for_simulation(resources),
    ))
}

fn notes(input: Input, settings: Option<&spinney_settings>) -> Result<String> {
    Ok(prepare(input, settings)?.0.notes().join("\n"))
}

/// Reads an OpenQASM file without running it, and gives a line for each place where another tool may read it
/// differently. May give INPUT or BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_circuit_notes_file(
    path: *const c_char,
    settings: *const spinney_settings,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(notes(Input::File(boundary::path(path)?), settings.as_ref())?, buffer, capacity, needed))
}

/// The same for OpenQASM text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_circuit_notes_text(
    text: *const c_char,
    settings: *const spinney_settings,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(notes(Input::Text(text!(text)), settings.as_ref())?, buffer, capacity, needed))
}

fn simulate(input: Input, settings: Option<&spinney_settings>) -> Result<spinney_state> {
    let (circuit, options) = prepare(input, settings)?;
    Ok(spinney_state(circuit.simulate(&options)?))
}

/// Simulates an OpenQASM file, and makes a new state. A wrong or unreadable file gives INPUT, and
/// settings that cannot meet their own max_error ACCURACY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_simulate_file(
    path: *const c_char,
    settings: *const spinney_settings,
    out: *mut *mut spinney_state,
) -> spinney_result {
    call!(put_new!(out, simulate(Input::File(boundary::path(path)?), settings.as_ref())?))
}

/// The same for OpenQASM text. Includes other than the built-in ones are read from the current directory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_simulate_text(
    text: *const c_char,
    settings: *const spinney_settings,
    out: *mut *mut spinney_state,
) -> spinney_result {
    call!(put_new!(out, simulate(Input::Text(text!(text)), settings.as_ref())?))
}

fn sample(
    input: Input,
    shots: u64,
    seed: u64,
    settings: Option<&spinney_settings>,
) -> Result<(spinney_outcomes, spinney_bound)> {
    let (circuit, options) = prepare(input, settings)?;
    let Samples { counts, error, .. } = circuit.sample(shots, seed, &options)?;
    Ok((spinney_outcomes::of_counts(counts), error.into()))
}

/// Runs any circuit `shots` times, also one that measures midway, resets or branches, and makes a new list
/// as spinney_state_sample does. `bound` gets the largest sum of the Euclidean errors of all steps, over the
/// branches that some shot took.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_sample_file(
    path: *const c_char,
    shots: u64,
    seed: u64,
    settings: *const spinney_settings,
    out: *mut *mut spinney_outcomes,
    bound: *mut spinney_bound,
) -> spinney_result {
    call!(put_new!(out, {
        let (outcomes, error) = sample(Input::File(boundary::path(path)?), shots, seed, settings.as_ref())?;
        put_optional(bound, error);
        outcomes
    }))
}

/// The same for OpenQASM text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_sample_text(
    text: *const c_char,
    shots: u64,
    seed: u64,
    settings: *const spinney_settings,
    out: *mut *mut spinney_outcomes,
    bound: *mut spinney_bound,
) -> spinney_result {
    call!(put_new!(out, {
        let (outcomes, error) = sample(Input::Text(text!(text)), shots, seed, settings.as_ref())?;
        put_optional(bound, error);
        outcomes
    }))
}

/// A new state with `count` = 2^n amplitudes, each a pair of a real and an imaginary part, under the limits of the
/// settings. Bit k of an index is qubit k. The length must be within 1e-6 of 1, and is scaled to 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_from_complexes(
    amplitudes: *const f64,
    count: usize,
    settings: *const spinney_settings,
    out: *mut *mut spinney_state,
) -> spinney_result {
    let amplitudes = amplitudes.cast::<Complex64>();
    call!(put_new!(out, {
        let resources = spinney_settings::or_default(settings.as_ref()).resources();
        spinney_state(State::from_amplitudes(array!(amplitudes, count), &resources)?)
    }))
}

/// Frees the state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_free(state: *mut spinney_state) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(state) }
}

/// The number of qubits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_qubits(state: *const spinney_state, out: *mut u32) -> spinney_result {
    call!(put!(out, get!(state).0.qubits()))
}

/// The mantissa bits of the amplitudes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_precision(
    state: *const spinney_state,
    out: *mut u32,
) -> spinney_result {
    call!(put!(out, get!(state).0.precision()))
}

/// The merging threshold of the simulation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_delta(
    state: *const spinney_state,
    out: *mut spinney_magnitude,
) -> spinney_result {
    call!(put!(out, get!(state).0.delta().into()))
}

/// A bound on the Euclidean distance from the exact state, and so on the error of each amplitude, as
/// computed or as spinney_value_to_string prints it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_bound(
    state: *const spinney_state,
    out: *mut spinney_bound,
) -> spinney_result {
    call!(put!(out, get!(state).0.decimal_error().into()))
}

/// The spinney_representation of the state, which is never AUTO. For a product of smaller states it is
/// that of the one with the most qubits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_representation(
    state: *const spinney_state,
    out: *mut u32,
) -> spinney_result {
    call!(put!(out, spinney_representation::from(get!(state).0.representation()) as u32))
}

/// The same state kept whole in a spinney_representation other than AUTO, as a new state whose bound
/// includes the conversion. It can be exponentially larger, and then gives MEMORY_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_to_representation(
    state: *const spinney_state,
    representation: u32,
    out: *mut *mut spinney_state,
) -> spinney_result {
    call!({
        let form =
            Option::of(representation)?.ok_or_else(|| Failure::invalid("a state cannot be kept as AUTO"))?;
        put_new!(out, spinney_state(get!(state).0.to_representation(form)?))
    })
}

/// The inner nodes and leaves of the state's diagrams, together. The entries of an array count as leaves.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_node_count(
    state: *const spinney_state,
    out: *mut usize,
) -> spinney_result {
    call!(put!(out, get!(state).0.node_count()?.total()))
}

/// The amplitude of a basis state, as a new value. `bits` has one 0 or 1 for each qubit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_amplitude(
    state: *const spinney_state,
    bits: *const c_char,
    out: *mut *mut spinney_value,
) -> spinney_result {
    call!(put_new!(out, get!(state).0.amplitude(text!(bits))?.value().clone()))
}

/// All 2^qubits amplitudes, as the nearest pairs of a real and an imaginary part. No bound covers this
/// rounding. `capacity` counts pairs, and too few give BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_to_complexes(
    state: *const spinney_state,
    buffer: *mut f64,
    capacity: usize,
) -> spinney_result {
    call!({
        let state = &get!(state).0;
        let count = 1usize.checked_shl(state.qubits()).unwrap_or(usize::MAX);
        check_room(buffer, capacity, count)?;
        // A limit can end the walk midway, and the buffer is written only on success.
        let amplitudes =
            state.amplitudes().map(|entry| Ok(entry?.1.to_complex64())).collect::<Result<Vec<_>>>()?;
        buffer.cast::<Complex64>().copy_from_nonoverlapping(amplitudes.as_ptr(), amplitudes.len());
        Ok(())
    })
}

/// A new list of the `count` amplitudes of largest modulus, largest first. Zeros are left out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_largest(
    state: *const spinney_state,
    count: usize,
    out: *mut *mut spinney_outcomes,
) -> spinney_result {
    call!(put_new!(out, {
        let largest = get!(state).0.largest(count)?.into_iter();
        spinney_outcomes::new(
            largest.map(|(bits, amplitude)| (bits, 0, Some(amplitude.value().clone().into()))),
        )
    }))
}

/// A new list of how often each outcome comes up in up to 2^53 `shots`, in rising order. Outcomes are
/// the classical bits, or all qubits if none is measured. One state and `seed` give the same counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_sample(
    state: *const spinney_state,
    shots: u64,
    seed: u64,
    out: *mut *mut spinney_outcomes,
) -> spinney_result {
    call!(put_new!(out, spinney_outcomes::of_counts(get!(state).0.sample(shots, seed)?)))
}

/// How far apart two states of as many qubits are: the `largest` difference of two amplitudes, and
/// the `euclidean` distance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_difference(
    a: *const spinney_state,
    b: *const spinney_state,
    largest: *mut spinney_magnitude,
    euclidean: *mut spinney_magnitude,
) -> spinney_result {
    call!({
        require!(largest, euclidean);
        let difference = get!(a).0.difference(&get!(b).0)?;
        put!(largest, difference.largest.into()).and(put!(euclidean, difference.euclidean.into()))
    })
}
