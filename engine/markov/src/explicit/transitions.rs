//! The lines of a `.tra` file, in PRISM's dialect or Storm's.

use spinney_core::source::{Source, SourceError};
use spinney_core::{Lease, Resources, Result};

use super::labels::is_declaration;
use super::lines::{MAX_STATES, content, fault, is_comment, is_digits, lines, state, whole_number};
use crate::Kind;

/// The deadline and the cancel switch are checked once in this many lines or states.
pub(super) const CHECK_INTERVAL: usize = 1 << 12;

#[derive(Clone, Copy)]
pub(super) struct Transition<'a> {
    pub from: u32,
    /// It is 0 unless the model is an MDP.
    pub choice: u32,
    pub to: u32,
    /// The text of the probability or the rate, which is parsed when the graph is built.
    pub value: &'a str,
}

impl Transition<'_> {
    pub fn shares_row_with(&self, other: &Self) -> bool {
        (self.from, self.choice) == (other.from, other.choice)
    }
}

pub(super) struct Transitions<'a> {
    pub source: &'a Source,
    pub kind: Kind,
    /// Every state number is below this.
    pub states: u64,
    /// Sorted by `from`, `choice` and `to`.
    pub list: Vec<Transition<'a>>,
    /// The states that lines starting with `-` name as initial.
    pub initial: Vec<u32>,
    memory: Lease,
}

/// The numbers in PRISM's header.
#[derive(Clone, Copy)]
struct Sizes {
    states: u64,
    /// Only an MDP has these.
    choices: Option<u64>,
    transitions: u64,
}

/// The kind of model that a word names, as the first line does in Storm's dialect.
pub(super) fn named_kind(word: &str) -> Option<Result<Kind, String>> {
    Kind::of_keyword(&word.to_ascii_lowercase())
}

impl<'a> Transitions<'a> {
    pub fn read(source: &'a Source, resources: &Resources) -> Result<Self> {
        let empty = || SourceError::new(source.name(), "the file has no transitions");
        let mut lines = content(source);
        let header = lines.next().ok_or_else(empty)?;
        let (kind, sizes) = read_header(source, header)?;
        let states = sizes.map_or(MAX_STATES, |sizes| sizes.states);
        let mut this =
            Self { source, kind, states, list: Vec::new(), initial: Vec::new(), memory: resources.lease() };
        for (place, line) in lines.enumerate() {
            if place % CHECK_INTERVAL == 0 {
                resources.check()?;
                this.memory.grow(size_of_val(&this.list[..]) - this.memory.bytes())?;
            }
            this.read_line(line, sizes.is_some())?;
        }
        // Equal pairs stay in the order of the file.
        this.list.sort_unstable_by_key(|entry| (entry.from, entry.choice, entry.to, entry.value.as_ptr()));
        if let Some(Sizes { choices, transitions, .. }) = sizes {
            this.check_count(header, "transitions", transitions, this.list.len())?;
            let rows = || this.list.chunk_by(Transition::shares_row_with).count();
            choices.map(|choices| this.check_count(header, "choices", choices, rows())).transpose()?;
        } else {
            this.check_repeats()?;
            let highest = this.list.iter().map(|entry| entry.from.max(entry.to)).max().ok_or_else(empty)?;
            this.states = u64::from(highest) + 1;
        }
        Ok(this)
    }

    fn read_line(&mut self, line: &'a str, is_prism: bool) -> Result<()> {
        let (source, states) = (self.source, self.states);
        let expected = match self.kind {
            Kind::Dtmc => "expected a source state, a target state and a probability",
            Kind::Mdp => "expected a source state, a choice, a target state and a probability",
            Kind::Ctmc => "expected a source state, a target state and a rate",
        };
        let malformed = |part| fault(source, part, expected);
        let state = |word| state(source, word, states);
        let end = |rest: Option<&str>| {
            rest.map_or(Ok(()), |word| Err(fault(source, word, "expected the end of the line")))
        };
        if line.contains('[') {
            return Err(fault(source, line, unsupported("idtmc")));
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
            // In this form each line of an MDP is a choice.
            let choice = if self.kind == Kind::Mdp { self.list.len() as u32 } else { 0 };
            while let Some((value, to)) = words.peek().and_then(|word| word.split_once(':')) {
                self.list.push(Transition { from, choice, to: state(to)?, value });
                words.next();
            }
        } else {
            let choice = if self.kind == Kind::Mdp {
                words.next().and_then(|word| whole_number(word)?.try_into().ok())
            } else {
                Some(0)
            };
            let choice = choice.ok_or_else(|| malformed(line))?;
            let (to, value) = words.next().zip(words.next()).ok_or_else(|| malformed(line))?;
            self.list.push(Transition { from, choice, to: state(to)?, value });
        }
        // The name of an action may follow. It has no effect, since the file has no rewards.
        words.next_if(|word| word.starts_with(|first: char| first.is_alphabetic() || first == '_'));
        end(words.next())
    }

    fn check_count(&self, header: &str, what: &str, claimed: u64, found: usize) -> Result<()> {
        let found = found as u64;
        if found == claimed {
            return Ok(());
        }
        let (relation, hint) =
            if found < claimed { ("more", ": it may be cut short") } else { ("fewer", "") };
        let message = format!("the header claims {relation} {what} than the {found} in the file{hint}");
        Err(fault(self.source, header, message))
    }

    /// Refuses a pair of states that is listed twice. This is for Storm's dialect only, since PRISM lists a
    /// pair once for each action.
    fn check_repeats(&self) -> Result<()> {
        match self.list.windows(2).find(|pair| pair[0].shares_row_with(&pair[1]) && pair[0].to == pair[1].to)
        {
            Some(&[_, Transition { from, to, value, .. }]) => {
                Err(fault(self.source, value, format!("the transition from {from} to {to} is given twice")))
            }
            _ => Ok(()),
        }
    }
}

/// The kind in a comment such as `# Transitions (CTMC)`, which alone tells PRISM's rates from its probabilities.
fn commented_kind(source: &Source) -> Result<Option<Kind>> {
    let mut comments = lines(source).take_while(|line| is_comment(line));
    let word =
        comments.find_map(|line| line[1..].trim_start().strip_prefix("Transitions (")?.strip_suffix(')'));
    word.map(|word| {
        named_kind(word).and_then(Result::ok).ok_or_else(|| fault(source, word, unsupported(word)))
    })
    .transpose()
}

/// The kind of the model, and the sizes if the header is PRISM's.
fn read_header(source: &Source, header: &str) -> Result<(Kind, Option<Sizes>)> {
    let numbers: Option<Vec<_>> = header.split_whitespace().take(5).map(whole_number).collect();
    let message = match (numbers.as_deref(), commented_kind(source)?) {
        (Some([0, _] | [0, 0, 0]), _) => "the header claims no states".into(),
        (Some(&[states, _] | &[states, _, _]), _) if states > MAX_STATES => {
            format!("the header claims more than the limit of {MAX_STATES} states")
        }
        (Some(&[states, transitions]), kind @ (None | Some(Kind::Dtmc | Kind::Ctmc))) => {
            return Ok((kind.unwrap_or(Kind::Dtmc), Some(Sizes { states, choices: None, transitions })));
        }
        (Some(&[states @ (1..), choices, transitions]), None | Some(Kind::Mdp)) => {
            return Ok((Kind::Mdp, Some(Sizes { states, choices: Some(choices), transitions })));
        }
        (Some([(1..), _, _, _]), _) => unsupported("pomdp"),
        (Some([(1..), _] | [(1..), _, _]), Some(kind)) => {
            format!("the header does not suit the kind {kind} that the comment names")
        }
        _ => match named_kind(header.trim_end()) {
            Some(Ok(kind)) => return Ok((kind, None)),
            Some(Err(message)) => message,
            None if header.contains("=\"") || lines(source).any(is_declaration) => {
                "this is a file of labels: the model is the .tra file that goes with it".into()
            }
            None => {
                "expected a header: `dtmc`, `mdp`, `ctmc`, or the numbers of states and of transitions".into()
            }
        },
    };
    Err(fault(source, header, message))
}

fn unsupported(kind: &str) -> String {
    named_kind(kind)
        .and_then(Result::err)
        .unwrap_or_else(|| "models of this kind are not supported; DTMCs, MDPs and CTMCs are".into())
}
