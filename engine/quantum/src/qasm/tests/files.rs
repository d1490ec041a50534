//! Includes, and files as people save them.

use std::fs;

use spinney_core::source::SourceError;

use super::{assert_mentions, assert_same, read};
use crate::{Circuit, limits};

/// Writes the files to a new directory and opens the first.
fn open(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Result<Circuit, SourceError> {
    let directory = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        let path = directory.path().join(name.as_ref());
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }
    Circuit::open(directory.path().join(files[0].0.as_ref()))
}

#[test]
fn includes_are_relative_to_the_file_that_names_them() {
    let circuit = open(&[
        ("main.qasm", "qreg q[1]; include \"lib/a.inc\"; g q; include 'step.inc'; include 'step.inc';"),
        ("lib/a.inc", "include \"qelib1.inc\"; include \"step.inc\";"),
        ("lib/step.inc", "gate g a { h a; }"),
        ("lib/qelib1.inc", "the built-in library is used instead"),
        ("step.inc", "t q;"),
    ]);
    assert_same(&circuit.unwrap(), &read("qreg q[1]; h q; t q; t q;"));
}

#[test]
fn an_error_in_an_included_file_names_that_file() {
    for fault in ["frobnicate q;", "gate g(t) a { U(1/t,0,0) a; } g(0) q;"] {
        let error = open(&[("main", "qreg q[1]; include \"a.inc\";"), ("a.inc", &format!("\n\n{fault}"))]);
        let error = error.unwrap_err();
        assert!(error.file().ends_with("a.inc") && error.line() == Some(3), "{error}");
    }
}

#[test]
fn bad_includes_are_refused_at_their_line() {
    let cases = [
        ("missing.inc", "cannot include `missing.inc`"),
        ("lib", "not a regular file"),
        ("lib/../main", "includes itself"),
        ("lib/binary", "not plain text"),
    ];
    for (name, cause) in cases {
        let main = format!("\ninclude \"{name}\";");
        let error = open(&[("main", main.as_str()), ("lib/binary", "\0\0\0")]).unwrap_err();
        assert_mentions(&error, cause);
        assert_eq!(error.line(), Some(2));
    }
}

#[test]
fn includes_are_limited_in_depth_and_number() {
    let chain = |depth: usize, copies: usize| {
        let link = |at: usize| (at.to_string(), format!("include \"{}\";", at + 1).repeat(copies));
        let mut files: Vec<_> = (0..depth).map(link).collect();
        files[0].1 += "qreg q[1];";
        files.push((depth.to_string(), String::new()));
        open(&files)
    };
    assert!(chain(limits::INCLUDE_DEPTH, 1).is_ok() && chain(1, limits::INCLUDES).is_ok());
    assert_mentions(&chain(limits::INCLUDE_DEPTH + 1, 1).unwrap_err(), "nested deeper");
    assert_mentions(&chain(30, 2).unwrap_err(), "limit of 1024 includes");
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for line_end in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', line_end);
        forms.push(text.chars().map(|latin_1| latin_1 as u8).collect());
        for text in [format!("\u{feff}{text}"), format!("{text}{line_end}{line_end}"), text] {
            forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            forms.push(text.into_bytes());
        }
    }
    forms
}

#[test]
fn every_saved_form_gives_the_same_circuit_and_the_same_lines() {
    let expected = read("qreg q[2]; h q[0]; crz(0.1) q[0], q[1];");
    for header in ["OPENQASM 2.0;", ""] {
        let text = format!(
            "{header}\ninclude \"qelib1.inc\";\n\nqreg q[2]; // café\n\th q[0];\ncrz(0.1) q[0],q[1];"
        );
        for bytes in saved_forms(&text) {
            assert_same(&open(&[("main", bytes)]).unwrap(), &expected);
        }
        for bytes in saved_forms(&format!("{text}\nh é;")) {
            assert_eq!(open(&[("main", bytes)]).unwrap_err().line(), Some(7));
        }
    }
}

#[test]
fn a_missing_file_is_named() {
    let directory = tempfile::tempdir().unwrap();
    let error = Circuit::open(directory.path().join("absent.qasm")).unwrap_err();
    assert!(error.to_string().contains("absent.qasm: cannot read the file"), "{error}");
}
