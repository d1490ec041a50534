//! The kinds of model.

use std::fmt;

/// How a model moves from state to state.
///
/// ```
/// use spinney::markov::{Kind, Model, ModelOptions};
/// use spinney::source::Source;
///
/// let text = "ctmc module lamp on : bool; [] !on -> 2.5 : (on'=true); endmodule";
/// let model = Model::from_source(&Source::from_text("lamp.sm", text), &ModelOptions::new())?;
/// assert_eq!(model.kind(), Kind::Ctmc);
/// assert_eq!(model.kind().to_string(), "CTMC");
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A discrete-time Markov chain, in which each state has one distribution over its successors.
    Dtmc,
    /// A Markov decision process, in which each state has a choice of distributions.
    Mdp,
    /// A continuous-time Markov chain, whose transitions have rates.
    Ctmc,
}

impl Kind {
    /// The kind that a keyword of PRISM or Storm declares, in lower case. A kind that is not read gives the
    /// message that refuses it.
    pub(crate) fn of_keyword(keyword: &str) -> Option<Result<Self, String>> {
        let name = match keyword {
            "dtmc" | "probabilistic" => return Some(Ok(Self::Dtmc)),
            "mdp" | "nondeterministic" => return Some(Ok(Self::Mdp)),
            "ctmc" | "stochastic" => return Some(Ok(Self::Ctmc)),
            "ctmdp" => "a continuous-time decision process (CTMDP)",
            "ma" => "a Markov automaton (MA)",
            "pta" => "a probabilistic timed automaton (PTA)",
            // A file may declare its observations before its kind.
            "pomdp" | "observables" | "observable" => "a partially observable decision process (POMDP)",
            "popta" => "a partially observable timed automaton (POPTA)",
            "idtmc" | "imdp" => "an interval model (IDTMC, IMDP)",
            "lts" => "a labelled transition system (LTS)",
            "smg" | "csg" | "tsg" | "stpg" => "a stochastic game",
            _ => return None,
        };
        Some(Err(format!("the model is {name}, which is not supported; DTMCs, MDPs and CTMCs are")))
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Dtmc => "DTMC",
            Self::Mdp => "MDP",
            Self::Ctmc => "CTMC",
        })
    }
}
