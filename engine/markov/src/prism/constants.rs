//! The values that the user gives to constants, as with `--const`.

use spinney_core::Result;
use spinney_core::source::Source;

use super::expression::Expression;
use super::lexer::{Kind, Token};
use super::parser::Parser;

/// Constants as the user gave them.
#[derive(Clone, Debug)]
pub(crate) enum Definition {
    One { name: String, value: String },
    List(String),
}

pub(super) fn definitions(given: &[Definition]) -> Result<Vec<(Token, Expression)>> {
    let mut all = Vec::new();
    for definition in given {
        let (text, is_list) = match definition {
            Definition::One { name, value } => (format!("{name}={value}"), false),
            Definition::List(text) => (text.clone(), true),
        };
        let mut parser = Parser::new(&Source::from_text("constants", text), None)?;
        while parser.next.kind != Kind::End {
            all.push((parser.name()?, parser.expect("=").and_then(|_| parser.expression())?));
            if !(is_list && parser.accept(",")?) {
                parser.end()?;
            }
        }
    }
    Ok(all)
}
