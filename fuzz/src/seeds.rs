//! First inputs, gathered from the checkout, which is the working folder.

use std::fs;
use std::path::{Path, PathBuf};

use spinney::source::Source;

/// The files under `folder`, which may be absent, that have this extension.
fn paths(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        if path.is_dir() {
            found.extend(paths(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// The small examples, fixtures and reference files with this extension.
pub fn files(extension: &str) -> Vec<Source> {
    ["examples", "engine", "cli", "../shared"]
        .iter()
        .flat_map(|folder| paths(Path::new(folder), extension))
        .filter(|path| path.metadata().is_ok_and(|file| file.len() <= 4096))
        .filter_map(|path| Source::open(path).ok())
        .collect()
}

/// The string literals of the tests under `folder`. A seed need not be exact, so this knows little Rust.
pub fn test_strings(folder: &str) -> Vec<String> {
    let mut strings = Vec::new();
    for path in paths(Path::new(folder), "rs").iter().filter(|path| path.to_string_lossy().contains("tests"))
    {
        let code = fs::read_to_string(path).expect("the tests are readable");
        let code = code.replace("'\"'", "").replace("\\\"", "\0").replace("\\n", "\n").replace("\\t", "\t");
        let literals = code.split('"').skip(1).step_by(2);
        strings.extend(literals.map(|literal| literal.replace('\0', "\"").replace("\\\n", "")));
    }
    assert!(!strings.is_empty(), "{folder} holds no tests");
    strings.sort();
    strings.dedup();
    strings
}

/// Each of `pieces` in the place of each template's `%`, since tests hold only the part that they vary.
pub fn filled(templates: &[&str], pieces: &[String]) -> Vec<Vec<u8>> {
    let fill = |piece| templates.iter().map(move |template| template.replace('%', piece).into_bytes());
    pieces.iter().map(String::as_str).flat_map(fill).collect()
}
