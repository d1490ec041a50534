//! The lines of a `.tra` file, in PRISM's dialect or Storm's.

use spinney_core::source::{Source, SourceError};
use spinney_core::{Lease, Resources, Result};

use super::labels::is_declaration;
use super::lines::{MAX_STATES, content, fault, is_comment, is_digits, lines, state, whole_number};

/// The deadline and the cancel switch are checked once in this many lines or states.
pub(super) const CHECK_INTERVAL: usize = 1 << 12;

#[derive(Clone, Copy)]
pub(super) struct Transition<'a> {
    pub from: u32,
    pub to: u32,
    /// The text of the probability, which is parsed when the matrix is built.
    pub value: &'a str,
}

pub(super) struct Transitions<'a> {
    pub source: &'a Source,
    /// Every state number is below this.
    pub states: u64,
    /// Sorted by `from` and then `to`.
    pub list: Vec<Transition<'a>>,
    /// The states that lines starting with `-` name as initial.
    pub initial: Vec<u32>,
    memory: Lease,
}

/// Whether a word names a kind of model, as the first line does in Storm's dialect.
pub(super) fn is_kind(word: &str) -> bool {
    ["dtmc", "ctmc", "mdp", "ma", "pomdp"].iter().any(|kind| word.eq_ignore_ascii_case(kind))
}

impl<'a> Transitions<'a> {
    pub fn read(source: &'a Source, resources: &Resources) -> Result<Self> {
        check_comments(source)?;
        let empty = || SourceError::new(source.name(), "the file has no transitions");
        let mut lines = content(source);
        let header = lines.next().ok_or_else(empty)?;
        let sizes = sizes(source, header)?;
        let states = sizes.map_or(MAX_STATES, |(states, _)| states);
        let mut this =
            Self { source, states, list: Vec::new(), initial: Vec::new(), memory: resources.lease() };
        for (place, line) in lines.enumerate() {
            if place % CHECK_INTERVAL == 0 {
                resources.check()?;
                this.memory.grow(size_of_val(&this.list[..]) - this.memory.bytes())?;
            }
            this.read_line(line, sizes.is_some())?;
        }
        // Equal pairs stay in the order of the file.
        this.list.sort_unstable_by_key(|entry| (entry.from, entry.to, entry.value.as_ptr()));
        if let Some((_, claimed)) = sizes {
            this.check_count(header, claimed)?;
        } else {
            this.check_repeats()?;
            let highest = this.list.iter().map(|entry| entry.from.max(entry.to)).max().ok_or_else(empty)?;
            this.states = u64::from(highest) + 1;
        }
        Ok(this)
    }

    /// The transitions from one state.
    pub fn row(&self, state: u32) -> impl Iterator<Item = &Transition<'a>> {
        let start = self.list.partition_point(|entry| entry.from < state);
        self.list[start..].iter().take_while(move |entry| entry.from == state)
    }

    fn read_line(&mut self, line: &'a str, is_prism: bool) -> Result<()> {
        let (source, states) = (self.source, self.states);
        let malformed =
            |part| fault(source, part, "expected a source state, a target state and a probability");
        let state = |word| state(source, word, states);
        let end = |rest: Option<&str>| {
            rest.map_or(Ok(()), |word| Err(fault(source, word, "expected the end of the line")))
        };
        if line.contains('[') {
            return Err(fault(source, line, unsupported("IDTMC")));
        }
        let mut words = line.split_whitespace().peekable();
        let first = words.next().unwrap_or(line);
        if is_prism && first == "-" {
            let mut words = words.filter(|&word| word != "-");
            self.initial.push(state(words.next().unwrap_or(line))?);
            return end(words.next());
        }
        let from = state(first).map_err(|error| if is_digits(first) { error } else { malformed(line) })?;
        if is_prism && words.peek().is_none_or(|word| word.contains(':')) {
            while let Some((value, to)) = words.peek().and_then(|word| word.split_once(':')) {
                self.list.push(Transition { from, to: state(to)?, value });
                words.next();
            }
        } else {
            let (to, value) = words.next().zip(words.next()).ok_or_else(|| malformed(line))?;
            self.list.push(Transition { from, to: state(to)?, value });
        }
        // The name of an action may follow. It has no effect in a DTMC.
        words.next_if(|word| word.starts_with(|first: char| first.is_alphabetic() || first == '_'));
        end(words.next())
    }

    fn check_count(&self, header: &str, claimed: u64) -> Result<()> {
        let found = self.list.len() as u64;
        if found == claimed {
            return Ok(());
        }
        let (relation, hint) =
            if found < claimed { ("more", ": it may be cut short") } else { ("fewer", "") };
        let message = format!("the header claims {relation} transitions than the {found} in the file{hint}");
        Err(fault(self.source, header, message))
    }

    /// Refuses a pair of states that is listed twice. This is for Storm's dialect only, since PRISM lists a
    /// pair once for each action.
    fn check_repeats(&self) -> Result<()> {
        match self.list.windows(2).find(|pair| (pair[0].from, pair[0].to) == (pair[1].from, pair[1].to)) {
            Some(&[_, Transition { from, to, value }]) => {
                Err(fault(self.source, value, format!("the transition from {from} to {to} is given twice")))
            }
            _ => Ok(()),
        }
    }
}

/// Only the comment `# Transitions (CTMC)` tells PRISM's rates from its probabilities.
fn check_comments(source: &Source) -> Result<()> {
    for line in lines(source).take_while(|line| is_comment(line)) {
        let kind =
            line[1..].trim_start().strip_prefix("Transitions (").and_then(|rest| rest.strip_suffix(')'));
        if let Some(kind) = kind.filter(|kind| !kind.eq_ignore_ascii_case("dtmc")) {
            return Err(fault(source, kind, unsupported(kind)));
        }
    }
    Ok(())
}

/// The states and transitions that PRISM's header claims, or `None` for Storm's.
fn sizes(source: &Source, header: &str) -> Result<Option<(u64, u64)>> {
    let word = header.trim_end();
    let numbers: Option<Vec<_>> = header.split_whitespace().take(5).map(whole_number).collect();
    let message = match numbers.as_deref() {
        Some([0, _]) => "the header claims no states".into(),
        Some(&[states @ ..=MAX_STATES, transitions]) => return Ok(Some((states, transitions))),
        Some([_, _]) => format!("the header claims more than the limit of {MAX_STATES} states"),
        Some([(1..), _, _]) => unsupported("MDP"),
        Some([(1..), _, _, _]) => unsupported("POMDP"),
        _ if word.eq_ignore_ascii_case("dtmc") => return Ok(None),
        _ if is_kind(word) => unsupported(word),
        _ if header.contains("=\"") || lines(source).any(is_declaration) => {
            "this is a file of labels: the model is the .tra file that goes with it".into()
        }
        _ => "expected a header: `dtmc`, or the numbers of states and of transitions".into(),
    };
    Err(fault(source, header, message))
}

fn unsupported(kind: &str) -> String {
    let name = match kind.to_ascii_uppercase().as_str() {
        "CTMC" => "continuous-time chains (CTMC)",
        "MDP" => "Markov decision processes (MDP)",
        "POMDP" => "partially observable decision processes (POMDP)",
        "MA" => "Markov automata (MA)",
        "IDTMC" | "IMDP" => "interval models (IDTMC, IMDP)",
        _ => "models of this kind",
    };
    format!("{name} are not supported, only discrete-time Markov chains")
}
