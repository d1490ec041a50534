//! Resolves a property against a model.

use spinney_core::{Resources, Result};

use super::constants::{Definition, definitions};
use super::expression::Expression;
use super::lexer::{Token, shortened};
use super::operator::{Filter, Measure, Operator, Path, Reward, Structure, Window};
use super::property::Property;
use super::resolver::{Mode, Resolver};
use super::scope::{Label, Meaning, Scope};
use crate::Kind;
use crate::query::{Direction, Duration, Query, Reading, Rewards};
use crate::terms::{Binary, Number, Role, TermId, Terms, Type, Unary, shown};

/// A property as terms. Its operators are the inputs of those terms.
pub(crate) struct Formula {
    pub terms: Terms,
    pub inputs: Vec<Input>,
    pub root: TermId,
}

#[allow(clippy::large_enum_variant, reason = "a property has only a few inputs")]
pub(crate) enum Input {
    /// A set that the model stores.
    Label(String),
    /// The operator `P`, `R` or `S`.
    Measure {
        query: Query<TermId>,
        direction: Direction,
        reading: Reading,
    },
    Filter {
        filter: Filter,
        operand: TermId,
        states: TermId,
    },
}

impl Formula {
    /// `constants` take the place of those that were given with the model, if the model itself lacks them.
    pub fn new(
        property: &Property,
        scope: &Scope,
        constants: &[Definition],
        resources: &Resources,
    ) -> Result<Self> {
        let mut scope = scope.clone();
        for (name, value) in definitions(constants)? {
            if let Some(Meaning::Constant(None, _)) = scope.names.get(name.text()) {
                scope.names.remove(name.text());
            }
            scope.declare(name.text(), &name, Meaning::Constant(None, value))?;
        }
        scope.define(&property.file.definitions)?;
        // A label hides a property of the same name.
        for entry in &property.file.entries {
            if let Some(name) = &entry.name {
                scope
                    .labels
                    .entry(name.name().into())
                    .or_insert_with(|| Label::Defined(entry.expression.clone()));
            }
        }
        let mut resolver = Resolver::new(&scope, Mode::Property, resources);
        let root = resolver.term(&property.entry().expression)?;
        let is_range = |input: &Input| matches!(input, Input::Filter { filter: Filter::Range, .. });
        let formula = Self { terms: resolver.terms, inputs: resolver.inputs, root };
        match (0..root).find(|&id| formula.input(id).is_some_and(is_range)) {
            Some(id) => Err(formula.terms[id].place.error("a `range` filter must be the whole property")),
            None => Ok(formula),
        }
    }

    /// Fails unless the formula is a Boolean one.
    pub fn require_boolean(&self) -> Result<()> {
        let root = &self.terms[self.root];
        match root.kind {
            Type::Bool => Ok(()),
            kind => Err(root.place.error(format!("a state formula must be a Boolean, but is {kind}"))),
        }
    }

    pub fn input(&self, term: TermId) -> Option<&Input> {
        match self.terms[term].operation {
            crate::terms::Operation::Input(index) => Some(&self.inputs[index]),
            _ => None,
        }
    }
}

impl Resolver<'_> {
    pub(super) fn operator(&mut self, operator: &Operator, place: &Token) -> Result<TermId> {
        match operator {
            Operator::Filter { filter, operand, states } => {
                self.filter(*filter, operand, states.as_ref(), place)
            }
            Operator::Measure { direction, threshold, measure } => {
                self.measure(*direction, threshold.as_ref(), measure, place)
            }
        }
    }

    /// The term of a state formula. A missing one is `true`.
    fn states(&mut self, formula: Option<&Expression>, place: &Token) -> Result<TermId> {
        match formula {
            Some(formula) => self.typed(formula, Type::Bool, "a state formula"),
            None => self.terms.add_constant(1, Type::Bool, place),
        }
    }

    fn filter(
        &mut self,
        filter: Filter,
        operand: &Expression,
        states: Option<&Expression>,
        place: &Token,
    ) -> Result<TermId> {
        let role = "the operand of this filter";
        let operand = match filter {
            Filter::First | Filter::State => self.term(operand),
            Filter::Count | Filter::ForAll | Filter::Exists => self.typed(operand, Type::Bool, role),
            _ => self.typed(operand, Type::Double, role),
        }?;
        let kind = match filter {
            Filter::ArgMin | Filter::ArgMax => Type::Bool,
            Filter::Count => Type::Int,
            Filter::Average => Type::Double,
            _ => self.terms[operand].kind,
        };
        let states = self.states(states, place)?;
        self.input(Input::Filter { filter, operand, states }, kind, place)
    }

    fn measure(
        &mut self,
        direction: Option<Direction>,
        threshold: Option<&(Binary, Expression)>,
        measure: &Measure,
        place: &Token,
    ) -> Result<TermId> {
        let query = match measure {
            Measure::Probability { path, is_negated } => self.path(path, *is_negated, place)?,
            Measure::SteadyState(states) => {
                Query::SteadyState { states: self.states(Some(states), place)?, is_negated: false }
            }
            Measure::Reward { structure, reward } => self.reward(structure, reward, place)?,
        };
        // A threshold must hold under every way of making the choices, unless the property names one.
        let direction = match (direction, threshold) {
            (Some(direction), _) => direction,
            (None, Some((Binary::Less | Binary::AtMost, _))) => Direction::Max,
            (None, None) if self.scope.kind == Kind::Mdp => {
                return Err(place.error("an MDP has no single value, so add `min` or `max` before `=?`"));
            }
            (None, _) => Direction::Min,
        };
        let Some(&(comparison, ref threshold)) = threshold else {
            return self.input(
                Input::Measure { query, direction, reading: Reading::Values },
                Type::Double,
                place,
            );
        };
        let term = self.typed(threshold, Type::Double, "a threshold")?;
        let number = self.number(term, "a threshold", &threshold.start)?;
        let is_probability = !matches!(measure, Measure::Reward { .. });
        if let Some([low, _]) = number.ends().filter(|&[low, high]| is_probability && (*low < 0 || *high > 1))
        {
            return Err(threshold
                .start
                .error(format!("the threshold {} is not between 0 and 1", shown(low))));
        }
        // A comparison with 0 needs only the graph, and so does one with 1, since it compares the complement with 0.
        let (query, direction, reading, is_negated) = match comparison {
            Binary::Greater | Binary::AtMost if number.is_zero() => {
                (query, direction, Reading::Positive, comparison == Binary::AtMost)
            }
            Binary::Less | Binary::AtLeast if is_probability && number == 1.into() => {
                (query.complement(), direction.opposite(), Reading::Positive, comparison == Binary::AtLeast)
            }
            _ => (query, direction, Reading::Comparison(comparison, number), false),
        };
        let term = self.input(Input::Measure { query, direction, reading }, Type::Bool, place)?;
        if is_negated { self.unary(Unary::Not, term, place) } else { Ok(term) }
    }

    /// Writes every temporal operator as `U` or its negation, as PRISM does.
    fn path(&mut self, path: &Path, is_negated: bool, place: &Token) -> Result<Query<TermId>> {
        let (operator, left, window, right) = match path {
            Path::Next(goal) => return Ok(Query::Next { goal: self.states(Some(goal), place)?, is_negated }),
            Path::Temporal { operator, left, window, right } => (operator.text(), left, window, right),
        };
        let (left, right) = (self.states(left.as_ref(), place)?, self.states(Some(right), place)?);
        let (not_left, not_right) =
            (self.unary(Unary::Not, left, place)?, self.unary(Unary::Not, right, place)?);
        let (hold, goal, is_dual) = match operator {
            "G" => (left, not_right, true),
            "R" => (not_left, not_right, true),
            "W" => {
                let [hold, goal] =
                    [left, not_left].map(|term| self.binary(Binary::And, [term, not_right], place));
                (hold?, goal?, true)
            }
            _ => (left, right, false),
        };
        let (delay, length) = self.window(window)?;
        Ok(Query::Until { hold, goal, delay, length, is_negated: is_negated != is_dual })
    }

    /// The start and the length of a window.
    fn window(&mut self, window: &Window) -> Result<(Option<Duration>, Option<Duration>)> {
        let from = window.from.as_ref().map(|(bound, is_strict)| self.duration(bound, i8::from(*is_strict)));
        // After a time above 0, the left operand must have held at the start.
        let is_strict = matches!(window.from, Some((_, true)));
        let from = from.transpose()?.filter(|from| is_strict || !from.is_zero());
        let Some((bound, is_strict)) = &window.to else { return Ok((from, None)) };
        let length = match (&from, self.duration(bound, -i8::from(*is_strict))?) {
            (Some(Duration::Steps(from)), Duration::Steps(to)) => to.checked_sub(*from).map(Duration::Steps),
            (Some(Duration::Time(from)), Duration::Time(to)) if *from == to => Some(Duration::Time(0.into())),
            (Some(Duration::Time(from)), Duration::Time(to)) => {
                let length = to.binary(Binary::Minus, from, 0).unary(Unary::Weight(Role::Time), 0);
                length.ends().is_some().then_some(Duration::Time(length))
            }
            (_, to) => Some(to),
        };
        Ok((from, Some(length.ok_or_else(|| bound.start.error("the interval ends before it starts"))?)))
    }

    /// A time, or a number of steps with `offset` added to it.
    fn duration(&mut self, bound: &Expression, offset: i8) -> Result<Duration> {
        if self.scope.kind == Kind::Ctmc {
            let term = self.typed(bound, Type::Double, "a time bound")?;
            let term = self.unary(Unary::Weight(Role::Time), term, &bound.start)?;
            let time: Number = self.number(term, "a time bound", &bound.start)?;
            if offset < 0 && time.is_zero() {
                return Err(bound.start.error("no time lies below 0"));
            }
            return Ok(Duration::Time(time));
        }
        let value = self.integer(bound, Type::Int, "a step bound")?;
        (value.clone() + offset).to_u64().filter(|_| value >= 0).map(Duration::Steps).ok_or_else(|| {
            let (value, least) = (shown(&value.into()), u8::from(offset < 0));
            bound.start.error(format!("the step bound {value} is not between {least} and 2^64 - 1"))
        })
    }

    fn reward(&mut self, structure: &Structure, reward: &Reward, place: &Token) -> Result<Query<TermId>> {
        let rewards = self.structure(structure, place)?;
        Ok(match reward {
            Reward::Reach(goal) => Query::Reach { rewards, goal: self.states(Some(goal), place)? },
            Reward::Cumulative(None) => Query::Total { rewards },
            Reward::Cumulative(Some((bound, is_strict))) => {
                Query::Cumulative { rewards, length: self.duration(bound, -i8::from(*is_strict))? }
            }
            Reward::Instantaneous(time) => Query::Instantaneous { rewards, delay: self.duration(time, 0)? },
            Reward::LongRun => Query::LongRun { rewards },
        })
    }

    fn structure(&mut self, structure: &Structure, place: &Token) -> Result<Rewards> {
        let names = &self.scope.rewards;
        let (index, wanted) = match structure {
            Structure::Time => return Ok(Rewards::Time),
            Structure::First => (Some(0), String::new()),
            Structure::Named(name) => {
                let index = names.iter().position(|known| known.as_deref() == Some(name.name()));
                (index, format!(" {}", shortened(name.text())))
            }
            Structure::Numbered(number) => {
                let number = self.integer(number, Type::Int, "the number of a reward structure")?;
                ((number.clone() - 1_u8).to_usize(), format!(" {}", shown(&number.into())))
            }
        };
        index.filter(|&index| index < names.len()).map(Rewards::Structure).ok_or_else(|| {
            let known: Vec<_> = names.iter().flatten().map(|name| format!("{name:?}")).collect();
            let known =
                if known.is_empty() { String::new() } else { format!("; it has {}", known.join(", ")) };
            place.error(format!("the model has no reward structure{wanted}{}", shortened(&known)))
        })
    }
}
