//! A `.lab` file, in PRISM's dialect or Storm's.

use std::path::Path;

use indexmap::IndexMap;
use spinney_core::source::{Source, SourceError};
use spinney_core::{Resources, Result};

use super::lines::{content, fault, is_comment, lines, state, whole_number};

/// The states of each label, in the order of declaration.
pub(super) type Labels<'a> = IndexMap<&'a str, Vec<u32>>;

/// The labels of `chain.tra` or `chain.tra.gz`, if there is a `chain.lab` or a `chain.lab.gz`.
pub(super) fn beside(transitions: &Path, resources: &Resources) -> Result<Option<Source>> {
    let is_packed = transitions.extension().is_some_and(|extension| extension == "gz");
    let plain = if is_packed { transitions.with_extension("") } else { transitions.to_owned() };
    let mut paths = ["lab", "lab.gz"].into_iter().map(|extension| plain.with_extension(extension));
    paths.find(|path| path.exists()).map(|path| Source::open_with(path, resources)).transpose()
}

/// Whether a line is the `#DECLARATION` that opens Storm's dialect. It starts with `#`, but is not a comment.
pub(super) fn is_declaration(line: &str) -> bool {
    line.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("#DECLARATION"))
}

pub(super) fn read(source: &Source, states: u64) -> Result<Labels<'_>> {
    if lines(source).take_while(|line| is_comment(line)).any(is_declaration) {
        read_storm(source, states)
    } else {
        read_prism(source, states)
    }
}

fn read_storm(source: &Source, states: u64) -> Result<Labels<'_>> {
    let mut labels = Labels::new();
    let mut lines = lines(source).skip_while(|line| !is_declaration(line));
    let is_complete = lines.by_ref().flat_map(str::split_whitespace).skip(1).any(|word| {
        let is_end = word.eq_ignore_ascii_case("#END");
        if !is_end {
            labels.insert(word, Vec::new());
        }
        is_end
    });
    if !is_complete {
        return Err(SourceError::new(source.name(), "`#DECLARATION` has no `#END`").into());
    }
    for line in lines.filter(|line| !is_comment(line)) {
        let mut words = line.split_whitespace();
        let state = state(source, words.next().unwrap_or(line), states)?;
        for name in words {
            labels.get_mut(name).ok_or_else(|| fault(source, name, "the label is not declared"))?.push(state);
        }
    }
    Ok(labels)
}

fn read_prism(source: &Source, states: u64) -> Result<Labels<'_>> {
    let mut lines = content(source);
    let header =
        lines.next().ok_or_else(|| SourceError::new(source.name(), "the file declares no labels"))?;
    let mut labels = Labels::new();
    for word in header.split_whitespace() {
        let next = labels.len();
        let Some(name) = word.strip_prefix(&format!("{next}=\"")).and_then(|rest| rest.strip_suffix('"'))
        else {
            let other = if next == 0 { ", or `#DECLARATION`" } else { "" };
            return Err(fault(source, word, format!("expected a label as `{next}=\"name\"`{other}")));
        };
        if labels.insert(name, Vec::new()).is_some() {
            return Err(fault(source, word, "the label is declared twice"));
        }
    }
    for line in lines {
        let malformed = || fault(source, line, "expected a state, a colon and the numbers of its labels");
        let (number, indices) = line.split_once(':').ok_or_else(malformed)?;
        let state = state(source, number.trim_end(), states)?;
        for word in indices.split_whitespace() {
            let label = whole_number(word).and_then(|index| labels.get_index_mut(index.try_into().ok()?));
            label.ok_or_else(|| fault(source, word, "no label is declared with this number"))?.1.push(state);
        }
    }
    Ok(labels)
}
