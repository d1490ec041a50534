//! Instruction sets, blocks and threads must not change what is computed.

use pulp::Arch;

use super::*;

/// The portable path, and then each other one that this processor has.
fn instruction_sets() -> Vec<Arch> {
    let mut sets = vec![Arch::Scalar, Arch::new()];
    #[cfg(target_arch = "x86_64")]
    sets.extend(pulp::x86::V3::try_new().map(Arch::V3));
    sets.dedup_by_key(|set| std::mem::discriminant(set));
    sets
}

#[test]
fn each_instruction_set_agrees_with_the_portable_path() {
    fn check<V: Entry>(precision: u32) {
        let mut random = Random::new(4, precision);
        let (start, steps) = (random.array::<V>(7, &one_thread()), random.steps(300, 7, 7));
        let mut portable = None;
        for set in instruction_sets() {
            let mut array = start.try_clone().unwrap();
            array.instructions = set;
            array.apply(&steps).unwrap();
            let expected = portable.get_or_insert_with(|| {
                assert!(
                    distance(&array, &oracle(exactly(&entries(&start)), &steps)) <= bound(&steps, precision)
                );
                exactly(&entries(&array))
            });
            assert!(distance(&array, expected) <= bound(&steps, precision), "{set:?}");
        }
    }
    for_each_type!(check);
}

#[test]
fn threads_change_no_bit() {
    fn check<V: Entry>(precision: u32) {
        let steps = Random::new(5, precision).steps::<V>(120, 0, 10);
        let results = [1, 2, 3].map(|threads| {
            let mut array = Array::unit(10, precision, &Resources::new().with_threads(threads)).unwrap();
            array.block_bits = 5;
            array.apply(&steps).unwrap();
            assert_eq!(array.bits(), 10);
            (entries(&array), [0, 9].map(|bit| array.lengths(bit).unwrap()))
        });
        assert!(results[0] == results[1] && results[0] == results[2]);
    }
    for_each_type!(check);
}

#[test]
fn blocks_of_the_default_size_agree_with_single_steps() {
    let mut random = Random::new(6, 53);
    let mut array = random.array::<Complex64>(16, &Resources::new().with_threads(2));
    let mut steps = random.steps(40, 16, 17);
    let blocks = (0..1 << 10).map(|_| random.block(FULL, 1.0)).collect();
    steps.push(Step {
        target: 14,
        controls: vec![],
        selectors: vec![15, 1, 3, 4, 6, 7, 9, 10, 12, 13],
        blocks,
    });
    let mut whole = array.try_clone().unwrap();
    whole.block_bits = 17;
    array.apply(&steps).unwrap();
    steps.chunks(1).for_each(|step| whole.apply(step).unwrap());
    let squares: f64 = entries(&array).iter().zip(entries(&whole)).map(|(a, b)| (a - b).norm_sqr()).sum();
    assert!(Magnitude::new(squares.sqrt()) <= bound(&steps, 53));
}

#[test]
fn a_list_longer_than_the_window_is_applied_in_full() {
    let mut random = Random::new(7, 53);
    let mut array = random.array::<Complex64>(5, &one_thread());
    array.block_bits = 4;
    let steps = random.steps(3000, 5, 5);
    let exact = oracle(exactly(&entries(&array)), &steps);
    array.apply(&steps).unwrap();
    assert!(distance(&array, &exact) <= bound(&steps, 53));
}
