//! The memory cap, the deadline, cancellation and wrong arguments.

use std::time::Duration;

use spinney_core::Error;

use super::*;

#[test]
fn an_array_that_is_too_large_says_what_it_needs() {
    let capped = one_thread().with_memory(1 << 20);
    let uncapped = one_thread().with_memory(usize::MAX);
    for (bits, resources, need) in [
        (17, &capped, "17 qubits needs 2 MiB"),
        (40, &capped, "40 qubits needs 16 TiB"),
        (48, &uncapped, "48 qubits needs 4 PiB"),
        (59, &uncapped, "59 qubits needs 8 EiB"),
        (10_000, &uncapped, "10000 qubits needs 3.2e3011 bytes"),
        (u32::MAX, &uncapped, "4294967295 qubits"),
    ] {
        let error = Array::<Complex64>::unit(bits, 53, resources).err().unwrap();
        assert!(matches!(error, Error::MemoryLimit { .. }) && error.to_string().contains(need), "{error}");
        assert_eq!(resources.memory_used(), 0);
    }
}

#[test]
fn an_array_pays_for_its_room_and_never_moves() {
    let resources = one_thread().with_memory(400 << 10);
    let mut array = Array::<Complex64>::unit(14, 53, &resources).unwrap();
    assert!(matches!(array.try_clone(), Err(Error::MemoryLimit { .. })));
    let (mut random, address) = (Random::new(8, 53), array.chunks.as_ptr());
    let steps: Vec<_> = (0..15).map(|bit| plain(bit, random.block(FULL, 1.0))).collect();
    array.apply(&steps[..14]).unwrap();
    assert_eq!((array.chunks.as_ptr(), resources.memory_used()), (address, 256 << 10));
    assert!(matches!(array.apply(&steps[14..]), Err(Error::MemoryLimit { .. })));
    drop(array);
    assert_eq!(resources.memory_used(), 0);
}

#[test]
fn the_buffers_of_a_pass_count_against_the_cap() {
    let resources = one_thread().with_memory(1100 << 10);
    let mut array = Array::<Complex64>::zeros(16, 53, &resources).unwrap();
    let block = Random::new(8, 53).block(FULL, 1.0);
    array.apply(&[plain(13, block)]).unwrap();
    let error = array.apply(&[plain(15, block)]).unwrap_err();
    assert!(error.to_string().contains("16 qubits needs 1.3 MiB"), "{error}");
    assert_eq!(resources.memory_used(), 1 << 20);
}

#[test]
fn cancellation_stops_every_operation() {
    let resources = one_thread();
    let mut array = Random::new(9, 53).array::<Complex64>(6, &resources);
    resources.cancel().cancel();
    let results = [
        array.apply(&Random::new(9, 53).steps(1, 6, 6)),
        array.lengths(0).map(drop),
        array.try_clone().map(drop),
        array.collapse(4, true),
    ];
    assert!(results.iter().all(|result| matches!(result, Err(Error::Cancelled))));
}

#[test]
fn the_deadline_stops_a_list_midway() {
    fn check<V: Entry>(precision: u32) {
        let steps = vec![plain::<V>(0, Random::new(10, precision).block(FULL, 1.0)); 100_000];
        for threads in [1, 2] {
            let resources = Resources::new().with_threads(threads).with_timeout(Duration::from_millis(60));
            let result = Array::zeros(16, precision, &resources).and_then(|mut array| array.apply(&steps));
            assert!(matches!(result, Err(Error::TimeLimit)));
        }
    }
    for_each_type!(check);
}

#[test]
fn wrong_arguments_are_errors() {
    let mut array = Array::<Complex64>::zeros(4, 53, &one_thread()).unwrap();
    let step = plain(1, [Complex64::ONE; 4]);
    let results = [
        array.apply(&[Step { target: 5, ..step.clone() }]),
        array.apply(&[Step { controls: vec![(1, true)], ..step.clone() }]),
        array.apply(&[Step { controls: vec![(u32::MAX, true)], ..step.clone() }]),
        array.apply(&[Step { selectors: vec![0], ..step }]),
        array.lengths(4).map(drop),
        array.collapse(64, false),
    ];
    assert!(results.iter().all(|result| matches!(result, Err(Error::InvalidArgument(_)))));
}
