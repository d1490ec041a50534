//! What `spinney markov` prints.

use std::io::Write;
use std::time::Duration;

use serde::Serialize;
use spinney::markov::{Answer, Engine, Kind, Model, Properties, Property};
use spinney::rug::Integer;
use spinney::source::quoted;

use crate::failure::Result;
use crate::output::{Object, Out, counted, duration, fact};

/// The answer to a property, or the message of its failure.
pub type Outcome = std::result::Result<Answer, String>;

pub struct Report {
    pub model: Model,
    pub properties: Properties,
    /// There is one for each property.
    pub outcomes: Vec<Outcome>,
    pub threads: usize,
    pub building: Duration,
    pub checking: Duration,
}

/// An element of the JSON field `results`.
#[derive(Serialize)]
struct Entry<'a> {
    name: Option<&'a str>,
    property: &'a str,
    value: Option<String>,
    min: Option<String>,
    max: Option<String>,
    error_bound: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a String>,
}

impl<'a> Entry<'a> {
    fn new((property, outcome): (&'a Property, &'a Outcome)) -> Self {
        let answer = outcome.as_ref().ok();
        let [min, max] = answer.map_or([None, None], |answer| answer.to_decimal().map(Some));
        Self {
            name: property.name(),
            property: property.text(),
            value: answer.and_then(Answer::value).and(min.clone()),
            min,
            max,
            error_bound: answer.map(|answer| answer.error_bound().to_string()),
            error: outcome.as_ref().err(),
        }
    }
}

impl Report {
    pub fn answers(&self) -> impl Iterator<Item = &Answer> {
        self.outcomes.iter().flatten()
    }

    fn engine(&self) -> &'static str {
        if self.model.engine() == Engine::Symbolic { "symbolic" } else { "sparse" }
    }

    pub fn write_json(&self, object: &mut Object) -> Result<()> {
        object.field("kind", self.model.kind().to_string().to_lowercase())?;
        object.field("engine", self.engine())?;
        object.field("states", self.model.states().to_string())?;
        object.field("initial_states", self.model.initial_states().to_string())?;
        object.field("threads", self.threads)?;
        object.field("seconds", (self.building + self.checking).as_secs_f64())?;
        object.field(
            "results",
            self.properties.iter().zip(&self.outcomes).map(Entry::new).collect::<Vec<_>>(),
        )?;
        let [Ok(answer)] = &self.outcomes[..] else { return Ok(()) };
        let [min, max] = answer.to_decimal();
        object.field("precision", answer.precision())?;
        if !answer.is_boolean() {
            object.field("probability", answer.probability().map(|_| &min))?;
        }
        object.field("min", min)?;
        object.field("max", max)?;
        object.field("error_bound", answer.error_bound().to_string())?;
        shares(answer).into_iter().try_for_each(|(name, share)| object.field(name, share))
    }

    pub fn write_text(&self, out: &mut Out, as_table: bool) -> Result<()> {
        let model = &self.model;
        let states =
            |count: &Integer, kind| format!("{count} {kind}state{}", if *count == 1 { "" } else { "s" });
        let label = if model.kind() == Kind::Dtmc { "chain".into() } else { model.kind().to_string() };
        let initial = states(model.initial_states(), "initial ");
        fact(out, &label, format_args!("{}, {initial}", states(model.states(), "")))?;
        let (building, checking) = (duration(self.building), duration(self.checking));
        let threads = counted(self.threads as u64, "thread");
        fact(out, "time", format_args!("{building} to build and {checking} to check, on {threads}"))?;
        match &self.outcomes[..] {
            [Ok(answer)] if !as_table => write_answer(out, answer),
            _ => self.write_table(out),
        }
    }

    fn write_table(&self, out: &mut Out) -> Result<()> {
        let mut rows = vec![["name", "property", "value", "error bound"].map(String::from)];
        rows.extend(self.properties.iter().zip(&self.outcomes).map(|(property, outcome)| {
            let (value, bound) = match outcome {
                Ok(answer) if answer.is_boolean() => (shown(answer), String::new()),
                Ok(answer) => (shown(answer), answer.error_bound().to_string()),
                Err(_) => ("failed".into(), String::new()),
            };
            [cell(property.name().unwrap_or_default()), cell(&one_line(property.text())), value, bound]
        }));
        let widths = [0, 1, 2, 3].map(|column| rows.iter().map(|row| row[column].chars().count()).max());
        let has_names = self.properties.iter().any(|property| property.name().is_some());
        fact(out, "engine", self.engine())?;
        writeln!(out)?;
        for row in &rows {
            let mut line = String::new();
            for (text, width) in row.iter().zip(widths.into_iter().flatten()).skip(usize::from(!has_names)) {
                line += &format!("{text:width$}  ");
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

fn write_answer(out: &mut Out, answer: &Answer) -> Result<()> {
    if answer.is_boolean() {
        return Ok(fact(out, "result", shown(answer))?);
    }
    fact(out, "precision", format_args!("{} bits", answer.precision()))?;
    let [min, max] = answer.to_decimal();
    match (answer.is_probability(), answer.probability()) {
        (true, Some(_)) => fact(out, "probability", min),
        (true, None) => fact(out, "probability", format_args!("{min} to {max}, over the initial states")),
        (false, _) => fact(out, "value", shown(answer)),
    }?;
    let shares = shares(answer).map(|(name, share)| format!("{name} {share}")).join(", ");
    Ok(fact(out, "error bound", format_args!("{} ({shares})", answer.error_bound()))?)
}

fn shown(answer: &Answer) -> String {
    let [min, max] = answer.to_decimal();
    match answer.value() {
        Some(_) => min,
        None if answer.is_boolean() => "true in only some initial states".into(),
        None => format!("{min} to {max}"),
    }
}

fn shares(answer: &Answer) -> [(&'static str, String); 3] {
    let error = answer.arithmetic_error();
    [("rounding", error.rounding), ("merging", error.merging), ("stopping", answer.stopping_error())]
        .map(|(name, share)| (name, share.to_string()))
}

/// A property without its line breaks, or the comments that they end.
fn one_line(text: &str) -> String {
    let (earlier, last) = text.rsplit_once('\n').unwrap_or(("", text));
    let lines = earlier.lines().filter_map(|line| line.split("//").next()).chain([last]);
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// The user's text, as short and as safe for a terminal as it is in a message.
fn cell(text: &str) -> String {
    let quoted = quoted(text);
    quoted[1..quoted.len() - 1].into()
}
