//! The syntax of a model file.

use spinney_core::source::Source;
use spinney_core::{Lease, Resources, Result};

use super::expression::{Expression, Type};
use super::lexer::{Kind, Token};
use super::parser::Parser;

#[derive(Default)]
pub(super) struct Program {
    pub constants: Vec<Constant>,
    pub formulas: Vec<(Token, Expression)>,
    pub labels: Vec<(Token, Expression)>,
    pub globals: Vec<Declaration>,
    pub modules: Vec<(Token, Module)>,
    pub initial: Option<Expression>,
}

pub(super) struct Constant {
    pub name: Token,
    pub kind: Type,
    pub value: Option<Expression>,
}

pub(super) struct Declaration {
    pub name: Token,
    /// A Boolean variable has none.
    pub range: Option<(Expression, Expression)>,
    pub initial: Option<Expression>,
}

pub(super) enum Module {
    Written(Body),
    Renamed { base: Token, pairs: Vec<(Token, Token)> },
}

#[derive(Default)]
pub(super) struct Body {
    pub variables: Vec<Declaration>,
    pub commands: Vec<Command>,
}

pub(super) struct Command {
    pub start: Token,
    pub action: Option<Token>,
    pub guard: Expression,
    pub updates: Vec<Update>,
}

pub(super) struct Update {
    /// 1 if there is none.
    pub probability: Option<Expression>,
    pub assignments: Vec<(Token, Expression)>,
}

/// The kind of model that a keyword declares, if it is not a DTMC.
fn other_model_type(keyword: &str) -> Option<&'static str> {
    Some(match keyword {
        "mdp" | "nondeterministic" => "an MDP",
        "ctmc" | "stochastic" => "a CTMC",
        "ctmdp" => "a CTMDP",
        "ma" => "a Markov automaton",
        "pta" => "a PTA",
        "pomdp" => "a POMDP",
        "popta" => "a POPTA",
        "lts" => "an LTS",
        "smg" | "csg" | "tsg" => "a stochastic game",
        _ => return None,
    })
}

impl Program {
    /// `memory` grows by about the size of the program.
    pub fn parse(source: &Source, resources: &Resources, memory: &Lease) -> Result<Self> {
        let mut parser = Parser::new(source, Some((resources, memory)))?;
        let (first, mut program, mut is_dtmc) = (parser.next.clone(), Self::default(), false);
        while parser.next.kind != Kind::End {
            if parser.accept("dtmc")? || parser.accept("probabilistic")? {
                is_dtmc = true;
            } else {
                program.read_item(&mut parser)?;
            }
        }
        if program.modules.is_empty() {
            Err(first.error("the model has no module"))
        } else if is_dtmc {
            Ok(program)
        } else {
            Err(first.error(
                "a model without a type is an MDP, which is not supported; a Markov chain starts with `dtmc`",
            ))
        }
    }

    fn read_item(&mut self, parser: &mut Parser) -> Result<()> {
        let keyword = parser.take()?;
        match keyword.text() {
            "const" | "rate" | "prob" => self.constants.push(parser.constant(&keyword)?),
            "formula" => self.formulas.push((parser.name()?, parser.definition()?)),
            "label" if parser.next.kind == Kind::Label => {
                self.labels.push((parser.take()?, parser.definition()?))
            }
            "label" => return Err(parser.expected("a name in double quotes")),
            "global" => self.globals.push(parser.declaration()?),
            "module" => self.modules.push((parser.name()?, parser.module()?)),
            "init" if self.initial.is_some() => return Err(keyword.error("there is a second `init` block")),
            "init" => {
                self.initial = Some(parser.expression()?);
                parser.expect("endinit")?;
            }
            "rewards" => parser.rewards()?,
            "system" => {
                return Err(keyword.error(
                    "`system ... endsystem` is not supported; without it, all modules run in parallel",
                ));
            }
            other => {
                return Err(keyword.error(match other_model_type(other) {
                    Some(kind) => format!("the model is {kind}, which is not supported; only DTMCs are"),
                    None => format!(
                        "expected a declaration such as `module` or `const`, found {}",
                        keyword.shown()
                    ),
                }));
            }
        }
        Ok(())
    }
}

impl Parser<'_> {
    fn constant(&mut self, keyword: &Token) -> Result<Constant> {
        // The old types `rate` and `prob` are common as names too.
        let has_old_type = matches!(self.next.text(), "rate" | "prob") && self.ahead(1)?.kind == Kind::Name;
        let kind = if keyword.text() != "const" {
            Type::Double
        } else if has_old_type || self.at("double") {
            self.take()?;
            Type::Double
        } else if self.accept("bool")? {
            Type::Bool
        } else {
            self.accept("int")?;
            Type::Int
        };
        let name = self.name()?;
        let value = if self.accept(";")? { None } else { Some(self.definition()?) };
        Ok(Constant { name, kind, value })
    }

    fn definition(&mut self) -> Result<Expression> {
        self.between("=", ";")
    }

    fn between(&mut self, before: &str, after: &str) -> Result<Expression> {
        self.expect(before)?;
        let expression = self.expression()?;
        self.expect(after)?;
        Ok(expression)
    }

    fn declaration(&mut self) -> Result<Declaration> {
        let name = self.name()?;
        self.expect(":")?;
        let range = if self.accept("bool")? {
            None
        } else if self.accept("[")? {
            Some((self.expression()?, self.between("..", "]")?))
        } else if matches!(self.next.text(), "int" | "double" | "clock") {
            let kind = self.next.shown();
            return Err(self
                .next
                .error(format!("{kind} variables are not supported; give a range such as [0..9]")));
        } else {
            return Err(self.expected("a range or `bool`"));
        };
        let initial = if self.accept("init")? { Some(self.expression()?) } else { None };
        self.expect(";")?;
        Ok(Declaration { name, range, initial })
    }

    fn module(&mut self) -> Result<Module> {
        if self.accept("=")? {
            let base = self.name()?;
            self.expect("[")?;
            let pairs = self
                .list(",", |parser| Ok((parser.name()?, parser.expect("=").and_then(|_| parser.name())?)))?;
            self.expect("]")?;
            self.expect("endmodule")?;
            return Ok(Module::Renamed { base, pairs });
        }
        let mut body = Body::default();
        while !self.accept("endmodule")? {
            if self.at("[") {
                body.commands.push(self.command()?);
            } else if self.at_name() {
                body.variables.push(self.declaration()?);
            } else {
                return Err(self.expected("a variable, a command or `endmodule`"));
            }
        }
        Ok(Module::Written(body))
    }

    fn action(&mut self) -> Result<Option<Token>> {
        self.expect("[")?;
        let action = if self.at("]") { None } else { Some(self.name()?) };
        self.expect("]")?;
        Ok(action)
    }

    fn command(&mut self) -> Result<Command> {
        let (start, action, guard) = (self.next.clone(), self.action()?, self.expression()?);
        self.expect("->")?;
        let updates = self.list("+", Self::update)?;
        self.expect(";")?;
        Ok(Command { start, action, guard, updates })
    }

    fn update(&mut self) -> Result<Update> {
        if self.at("[") {
            return Err(self.next.error("intervals of probabilities are not supported"));
        }
        let is_bare = (self.at("(") && self.ahead(2)?.text() == "'")
            || (self.at("true") && matches!(self.ahead(1)?.text(), ";" | "+"));
        let probability = if is_bare { None } else { Some(self.expression()?) };
        if !is_bare {
            self.expect(":")?;
        }
        let assignments = if self.accept("true")? { Vec::new() } else { self.list("&", Self::assignment)? };
        Ok(Update { probability, assignments })
    }

    fn assignment(&mut self) -> Result<(Token, Expression)> {
        self.expect("(")?;
        let name = self.name()?;
        self.expect("'")?;
        Ok((name, self.between("=", ")")?))
    }

    fn rewards(&mut self) -> Result<()> {
        if self.next.kind == Kind::Label {
            self.take()?;
        }
        while !self.accept("endrewards")? {
            if self.at("[") {
                self.action()?;
            }
            self.expression()?;
            self.between(":", ";")?;
        }
        Ok(())
    }
}
