//! A model in the PRISM language once its names are resolved. Both engines build their matrices from it.

use std::collections::HashMap;

use spinney_core::Result;

use crate::Kind;
use crate::prism::{Token, shortened};
use crate::terms::{TermId, Terms, Type};

pub(crate) struct System {
    pub kind: Kind,
    pub terms: Terms,
    /// The globals, and then each module's variables.
    pub variables: Vec<Variable>,
    pub actions: Vec<Action>,
    pub initial: Initial,
    /// A mistake in a reward structure is an error only for the properties that use it.
    pub rewards: Vec<Result<Rewards>>,
}

#[derive(Clone)]
pub(crate) struct Variable {
    pub name: String,
    pub kind: Type,
    pub low: i64,
    pub high: i64,
    /// The index of the module that may change it. A global variable has none.
    pub owner: Option<usize>,
}

pub(crate) enum Initial {
    /// The value of each variable.
    State(Vec<i64>),
    /// The condition of an `init` block, and its first token.
    Satisfying(TermId, Token),
}

/// The commands that synchronise on one name. The commands of a module that have no name are an action too.
pub(crate) struct Action {
    pub name: Option<String>,
    /// The commands of each module that takes part. No list is empty, and no two change the same variable.
    pub parts: Vec<Vec<Command>>,
}

pub(crate) struct Command {
    pub start: Token,
    pub guard: TermId,
    /// The sum of the probabilities as they are written, or 1 in a CTMC.
    pub total: TermId,
    pub updates: Vec<Update>,
}

pub(crate) struct Update {
    /// A rate, or a probability divided by the command's total.
    pub weight: TermId,
    /// The index of each variable that changes, and its new value.
    pub assignments: Vec<(usize, TermId)>,
}

pub(crate) struct Rewards {
    pub states: TermId,
    /// The reward for each transition of an action, by the action's name.
    pub actions: HashMap<Option<String>, TermId>,
}

impl Variable {
    /// The bits that hold the offset of a value from `low`. There is at least one.
    pub fn bits(&self) -> u32 {
        // This avoids `next_power_of_two`, which compiles to a test that valgrind reports as a read of
        // uninitialised padding.
        ((self.high - self.low) | 1).ilog2() + 1
    }

    pub fn out_of_range(&self, role: &str, value: &str) -> String {
        let Self { name, low, high, .. } = self;
        format!("{role} {value} of `{}` is out of its range [{low}..{high}]", shortened(name))
    }
}

impl System {
    /// The diagram variables that encode a state.
    pub fn bits(&self) -> u32 {
        self.variables.iter().map(Variable::bits).sum()
    }

    pub fn require_initial_state(&self, has_one: bool) -> Result<()> {
        match &self.initial {
            Initial::Satisfying(_, start) if !has_one => {
                Err(start.error("no state satisfies the `init` block"))
            }
            _ => Ok(()),
        }
    }

    /// The end of a message that names the state with these values.
    pub fn describe(&self, values: impl IntoIterator<Item = i64>) -> String {
        const SHOWN: usize = 200;
        let shown = |(variable, value): (&Variable, i64)| match variable.kind {
            Type::Bool => format!("{}={}", shortened(&variable.name), value == 1),
            _ => format!("{}={value}", shortened(&variable.name)),
        };
        let values: Vec<_> = self.variables.iter().zip(values).take(SHOWN).map(shown).collect();
        format!(", in state ({}{})", values.join(", "), if self.variables.len() > SHOWN { ", …" } else { "" })
    }
}

/// What was repaired while building. Each entry has the description of a state where that happened.
#[derive(Default)]
pub(crate) struct Repairs {
    /// A command whose probabilities were scaled to add up to 1.
    pub scaled: Option<(Token, String)>,
    /// The first command of a part of a DTMC in which several were enabled at once.
    pub overlapping: Option<(Token, String)>,
    /// The number of deadlocks, and the first of them.
    pub deadlocks: Option<(rug::Integer, String)>,
}

impl Repairs {
    pub fn notes(self) -> Vec<String> {
        let note = |what: &str, remedy: &str, (place, state): (Token, String)| {
            place.error(format!("{what}{state}; {remedy}")).to_string()
        };
        let scaled = self.scaled.map(|found| {
            note("the probabilities add up to nearly 1", "all such sums were scaled to exactly 1", found)
        });
        let overlapping = (self.overlapping).map(|found| {
            note("guards of this module overlap", "each enabled command is equally likely", found)
        });
        let deadlocks = self.deadlocks.map(|(count, state)| match count == 1 {
            true => format!("1 deadlock got a self-loop{state}"),
            false => format!("{count} deadlocks got a self-loop, the first{state}"),
        });
        [scaled, overlapping, deadlocks].into_iter().flatten().collect()
    }
}
