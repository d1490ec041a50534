//! The initial states of a model in the PRISM language.

use spinney_core::Result;

use super::machine::Machine;
use super::states::Field;
use crate::system::{Initial, System};
use crate::terms::{Binary, Operation, TermId, Terms, Unary, Value, Values};

/// The least and the greatest value of an integer or Boolean term over a box of states. It is `None` for other terms,
/// and for those that may be faults.
type Span = Option<[i64; 2]>;

/// Lists the states of an `init` block by halving boxes of states, and dropping those where it is false throughout.
pub(crate) struct InitialStates<'a> {
    system: &'a System,
    fields: &'a [Field],
    /// The boxes that remain, as the range of each variable. The last is the next.
    boxes: Vec<Vec<[i64; 2]>>,
}

impl<'a> InitialStates<'a> {
    pub fn new(system: &'a System, fields: &'a [Field]) -> Self {
        let whole = match &system.initial {
            Initial::State(values) => values.iter().map(|&value| [value; 2]).collect(),
            Initial::Satisfying(..) => {
                system.variables.iter().map(|variable| [variable.low, variable.high]).collect()
            }
        };
        Self { system, fields, boxes: vec![whole] }
    }

    pub fn is_done(&self) -> bool {
        self.boxes.is_empty()
    }

    /// Looks at up to `limit` boxes, and returns the initial states among them.
    pub fn more(&mut self, limit: usize, width: usize) -> Result<Vec<u64>> {
        let System { terms, variables, .. } = self.system;
        let condition =
            if let Initial::Satisfying(condition, _) = self.system.initial { Some(condition) } else { None };
        let (mut machine, mut values) = (Machine::new(terms, self.fields)?, Values::new(terms.resources()));
        let (program, needed) = (machine.compile(condition, &mut values)?, terms.needed_by(condition));
        let (mut spans, mut found) = (vec![None; condition.map_or(0, |last| last + 1)], Vec::new());
        for _ in 0..limit {
            let Some(mut ranges) = self.boxes.pop() else { break };
            if let Some(wide) = ranges.iter().position(|[low, high]| low < high) {
                needed.iter().for_each(|&term| spans[term] = span(terms, term, &spans, &ranges));
                if spans.last() != Some(&Some([0, 0])) {
                    let (middle, mut upper) =
                        (ranges[wide][0] + (ranges[wide][1] - ranges[wide][0]) / 2, ranges.clone());
                    (ranges[wide][1], upper[wide][0]) = (middle, middle + 1);
                    self.boxes.extend([upper, ranges]);
                }
                continue;
            }
            let mut state = vec![0; width];
            self.fields
                .iter()
                .zip(&ranges)
                .for_each(|(field, [value, _])| state[field.word] |= field.bits(*value));
            machine.run_in(&state, &program, &mut values);
            values.check()?;
            let value =
                condition.map_or(Value::ONE, |condition| machine.registers[machine.register(condition)]);
            if let Some(fault) = values.fault(value) {
                return Err(fault.error(
                    terms,
                    variables,
                    &self.system.describe(ranges.iter().map(|range| range[0])),
                ));
            } else if value == Value::ONE {
                found.extend(state);
            }
        }
        Ok(found)
    }
}

fn span(terms: &Terms, term: TermId, spans: &[Span], ranges: &[[i64; 2]]) -> Span {
    match terms[term].operation {
        Operation::Variable(index) => Some(ranges[index]),
        Operation::Constant(ref number) => {
            let [low, _] = number.ends().filter(|[low, high]| low == high && low.is_integer())?;
            low.numer().to_i64().map(|value| [value; 2])
        }
        Operation::Unary(Unary::Not, a) => spans[a].map(|[low, high]| [1 - high, 1 - low]),
        Operation::Unary(Unary::Negate, a) => {
            spans[a].and_then(|[low, high]| Some([high.checked_neg()?, low.checked_neg()?]))
        }
        Operation::Binary(Binary::And, [a, b]) if spans[a] == Some([0, 0]) || spans[b] == Some([0, 0]) => {
            Some([0, 0])
        }
        Operation::Binary(operator, [a, b]) => {
            let ([a, b], [c, d]) = (spans[a]?, spans[b]?);
            let truth = |operator: Binary| {
                operator.decides([&a, &b], [&c, &d]).map_or([0, 1], |truth| [truth.into(); 2])
            };
            Some(match operator {
                Binary::And | Binary::Min => [a.min(c), b.min(d)],
                Binary::Or | Binary::Max => [a.max(c), b.max(d)],
                Binary::Plus => [a.checked_add(c)?, b.checked_add(d)?],
                Binary::Minus => [a.checked_sub(d)?, b.checked_sub(c)?],
                Binary::Times => {
                    let corners =
                        [a.checked_mul(c)?, a.checked_mul(d)?, b.checked_mul(c)?, b.checked_mul(d)?];
                    [corners.into_iter().min()?, corners.into_iter().max()?]
                }
                Binary::Implies => truth(Binary::AtMost),
                Binary::Iff => truth(Binary::Equal),
                _ => operator.is_comparison().then(|| truth(operator))?,
            })
        }
        Operation::Choose([condition, then, otherwise]) => match spans[condition]? {
            [1, 1] => spans[then],
            [0, 0] => spans[otherwise],
            _ => spans[then].zip(spans[otherwise]).map(|([a, b], [c, d])| [a.min(c), b.max(d)]),
        },
        _ => None,
    }
}
