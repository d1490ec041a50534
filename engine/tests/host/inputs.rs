//! Input files, and the stack of a deep comparison, count against the memory cap.

use std::fmt::Debug;
use std::fs;
use std::io::{self, Read};

use flate2::Compression;
use flate2::read::GzEncoder;
use spinney::markov::{Model, ModelOptions};
use spinney::quantum::{Circuit, Options};
use spinney::source::Source;
use spinney::{Error, Resources, Result};

const MIB: usize = 1 << 20;

fn capped(bytes: usize) -> Resources {
    Resources::new().with_threads(1).with_memory(bytes)
}

/// `read` must fail under a cap of `small` bytes, work under 64 MiB, and give everything back.
#[track_caller]
fn assert_needs_more_than<T: Debug>(small: usize, read: impl Fn(&Resources) -> Result<T>) {
    let (small, large) = (capped(small), capped(64 * MIB));
    let refused = read(&small);
    assert!(matches!(refused, Err(Error::MemoryLimit { .. })), "{refused:?}");
    read(&large).unwrap();
    assert_eq!((small.memory_used(), large.memory_used()), (0, 0));
}

#[test]
fn a_text_counts_once_until_its_last_clone_is_dropped() {
    let resources = capped(MIB);
    let source = Source::from_reader_with("test", "a\r\n".repeat(500).as_bytes(), &resources).unwrap();
    let again = source.counted(&resources).unwrap();
    drop(source);
    assert_eq!(resources.memory_used(), 1000);
    assert_needs_more_than(999, |other| again.counted(other));
    drop(again);
    assert_eq!(resources.memory_used(), 0);
}

#[test]
fn unpacking_and_decoding_count() {
    let blanks = || io::repeat(b' ').take(2 * MIB as u64);
    assert_needs_more_than(MIB, |resources| {
        Source::from_reader_with("test", GzEncoder::new(blanks(), Compression::fast()), resources)
    });
    // Each of these becomes three bytes of UTF-8.
    assert_needs_more_than(MIB, |resources| {
        Source::from_reader_with("test", &vec![0xE9; MIB / 2][..], resources)
    });
    let wide = [&b"a\0"[..], &vec![0x4E; MIB / 2]].concat();
    assert_needs_more_than(MIB, |resources| Source::from_reader_with("test", &wide[..], resources));
}

#[test]
fn reading_can_be_cancelled() {
    let resources = capped(64 * MIB);
    resources.cancel().cancel();
    assert!(matches!(Source::from_reader_with("test", io::repeat(b' '), &resources), Err(Error::Cancelled)));
    let source = Source::from_text("test", "qreg q[1]; U(1, 0, 0) q;");
    assert!(matches!(Circuit::from_source_with(&source, &resources), Err(Error::Cancelled)));
}

#[test]
fn a_circuit_counts_its_includes_and_what_it_expands_to() {
    let folder = tempfile::tempdir().unwrap();
    let main = folder.path().join("main.qasm");
    fs::write(folder.path().join("long.inc"), " ".repeat(2 * MIB)).unwrap();
    fs::write(&main, "include \"long.inc\"; qreg q[1]; U(1, 0, 0) q;").unwrap();
    assert_needs_more_than(MIB, |resources| Circuit::open_with(&main, resources));
    let simulate = |circuit: Circuit, resources: &Resources| {
        circuit.simulate(&Options::new().with_resources(resources.clone()))
    };
    assert_needs_more_than(MIB, |resources| simulate(Circuit::open(&main)?, resources));
    let once = capped(3 * MIB);
    simulate(Circuit::open_with(&main, &once).unwrap(), &once).unwrap();

    let angles: String =
        (1..=12).map(|n| format!("gate g{n}(a) q {{ g{0}(2*a) q; g{0}(2*a+1) q; }}", n - 1)).collect();
    for text in [
        format!("qreg q[2]; {}", "CX q[0],q[1];".repeat(10_000)),
        format!("qreg q[2]; gate unused a,b {{ {} }}", "CX a,b;".repeat(20_000)),
        format!("qreg q[1]; gate g0(a) q {{ U(a,0,0) q; }} {angles} g12(1) q;"),
    ] {
        assert_needs_more_than(MIB, |resources| {
            Circuit::from_source_with(&Source::from_text("test", &text), resources)
        });
    }
}

#[test]
fn a_model_counts_its_text_its_labels_and_what_is_parsed() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let options = |resources: &Resources| ModelOptions::new().with_resources(resources.clone());
    let (module, blanks) = ("dtmc module m x : bool; [] true -> true; endmodule", " ".repeat(2 * MIB));
    let labels = file("labelled.lab", &format!("0=\"init\"\n0: 0\n{blanks}"));
    let plain = file("plain.tra", "1 1\n0 0 1\n");
    Model::open(&plain, &options(&capped(MIB))).unwrap();
    for path in [
        file("long.pm", &format!("{module}{blanks}")),
        file("tokens.pm", &format!("{module} formula f = x{};", "|x".repeat(30_000))),
        file("long.tra", &format!("1 1\n0 0 1\n{blanks}")),
        file(
            "unreached.tra",
            &(0..50_000).fold("dtmc\n".to_owned(), |text, state| text + &format!("{state} 0 1\n")),
        ),
        file("labelled.tra", "1 1\n0 0 1\n"),
    ] {
        assert_needs_more_than(MIB, |resources| Model::open(&path, &options(resources)));
        assert_needs_more_than(MIB, |resources| {
            Model::from_source(&Source::open(&path)?, &options(resources))
        });
    }
    assert_needs_more_than(MIB, |resources| {
        Model::open(&plain, &options(resources).with_labels(Source::open(&labels)?))
    });
}

#[test]
fn comparing_wide_states_counts_its_stack() {
    const QUBITS: usize = 20_000;
    let resources = capped(256 * MIB);
    let circuit = Circuit::from_qasm(&format!("qreg q[{QUBITS}];")).unwrap();
    let state = circuit.simulate(&Options::new().with_resources(resources.clone())).unwrap();
    assert!(state.difference(&state).unwrap().euclidean.is_zero());
    // This leaves room for the pairs of the walk, but not for its stack as well.
    let _taken = resources.reserve(resources.memory() - resources.memory_used() - QUBITS * 1500).unwrap();
    assert!(matches!(state.difference(&state), Err(Error::MemoryLimit { .. })));
}
