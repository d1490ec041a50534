//! The syntax of a model file.

use spinney_core::source::Source;
use spinney_core::{Lease, Resources, Result};

use super::expression::Expression;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use crate::terms::Type;

#[derive(Default)]
pub(super) struct Program {
    /// A model that does not declare its kind is an MDP.
    pub kind: Option<crate::Kind>,
    pub definitions: Definitions,
    pub globals: Vec<Declaration>,
    pub modules: Vec<(Token, Module)>,
    pub initial: Option<Expression>,
    pub rewards: Vec<Rewards>,
}

/// What both a model and a property file may define.
#[derive(Default)]
pub(super) struct Definitions {
    pub constants: Vec<Constant>,
    pub formulas: Vec<(Token, Expression)>,
    pub labels: Vec<(Token, Expression)>,
}

pub(super) struct Constant {
    pub name: Token,
    pub kind: Type,
    pub value: Option<Expression>,
}

pub(super) struct Declaration {
    pub name: Token,
    pub kind: Type,
    /// A variable that is declared as `bool` or `int` has none.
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
    /// The probability or rate, which is 1 if there is none.
    pub weight: Option<Expression>,
    pub assignments: Vec<(Token, Expression)>,
}

pub(super) struct Rewards {
    pub start: Token,
    pub name: Option<Token>,
    pub items: Vec<RewardItem>,
}

pub(super) struct RewardItem {
    /// A reward on states has none. A reward on transitions has the name of its action, if that has one.
    pub action: Option<Option<Token>>,
    pub guard: Expression,
    pub value: Expression,
}

impl Definitions {
    /// Reads a definition, if one comes next.
    pub fn read(&mut self, parser: &mut Parser) -> Result<bool> {
        let keyword = parser.next.clone();
        let is_old_constant = matches!(keyword.text(), "rate" | "prob") && !parser.in_property;
        if parser.accept("const")? || (is_old_constant && parser.accept(keyword.text())?) {
            self.constants.push(parser.constant(&keyword)?);
        } else if parser.accept("formula")? {
            self.formulas.push((parser.name()?, parser.definition()?));
        } else if !parser.accept("label")? {
            return Ok(false);
        } else if parser.next.kind == Kind::Label {
            self.labels.push((parser.take()?, parser.definition()?));
        } else {
            return Err(parser.expected("a name in double quotes"));
        }
        Ok(true)
    }
}

impl Program {
    /// `memory` grows by about the size of the program.
    pub fn parse(source: &Source, resources: &Resources, memory: &Lease) -> Result<Self> {
        let mut parser = Parser::new(source, Some((resources, memory)))?;
        let (first, mut program) = (parser.next.clone(), Self::default());
        while parser.next.kind != Kind::End {
            if !program.definitions.read(&mut parser)? {
                program.read_item(&mut parser)?;
            }
        }
        if program.modules.is_empty() { Err(first.error("the model has no module")) } else { Ok(program) }
    }

    fn read_item(&mut self, parser: &mut Parser) -> Result<()> {
        let keyword = parser.take()?;
        match keyword.text() {
            "global" => self.globals.push(parser.declaration()?),
            "module" => self.modules.push((parser.name()?, parser.module()?)),
            "init" if self.initial.is_some() => return Err(keyword.error("there is a second `init` block")),
            "init" => {
                self.initial = Some(parser.expression()?);
                parser.expect("endinit")?;
            }
            "rewards" => self.rewards.push(parser.rewards(keyword)?),
            "system" => {
                return Err(keyword.error(
                    "`system ... endsystem` is not supported; without it, all modules run in parallel",
                ));
            }
            other => match crate::Kind::of_keyword(other) {
                Some(Ok(kind)) if self.kind.is_none_or(|earlier| earlier == kind) => self.kind = Some(kind),
                Some(Ok(_)) => return Err(keyword.error("the model already has another type")),
                Some(Err(refusal)) => return Err(keyword.error(refusal)),
                None => {
                    let wanted = "a declaration such as `module` or `const`";
                    return Err(keyword.error(format!("expected {wanted}, found {}", keyword.shown())));
                }
            },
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

    pub fn between(&mut self, before: &str, after: &str) -> Result<Expression> {
        self.expect(before)?;
        let expression = self.expression()?;
        self.expect(after)?;
        Ok(expression)
    }

    fn declaration(&mut self) -> Result<Declaration> {
        let name = self.name()?;
        self.expect(":")?;
        let kind = if self.at("bool") { Type::Bool } else { Type::Int };
        let range = if self.accept("bool")? || self.accept("int")? {
            None
        } else if self.accept("[")? {
            Some((self.expression()?, self.between("..", "]")?))
        } else if self.at("clock") {
            return Err(self
                .next
                .error("a model with clocks is a timed automaton (PTA), which is not supported"));
        } else {
            return Err(self.expected("a range, `bool` or `int`"));
        };
        let initial = if self.accept("init")? { Some(self.expression()?) } else { None };
        self.expect(";")?;
        Ok(Declaration { name, kind, range, initial })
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
        let weight = if is_bare { None } else { Some(self.expression()?) };
        if !is_bare {
            self.expect(":")?;
        }
        let assignments = if self.accept("true")? { Vec::new() } else { self.list("&", Self::assignment)? };
        Ok(Update { weight, assignments })
    }

    fn assignment(&mut self) -> Result<(Token, Expression)> {
        self.expect("(")?;
        let name = self.name()?;
        self.expect("'")?;
        Ok((name, self.between("=", ")")?))
    }

    fn rewards(&mut self, start: Token) -> Result<Rewards> {
        let name = (self.next.kind == Kind::Label).then(|| self.take()).transpose()?;
        let mut items = Vec::new();
        while !self.accept("endrewards")? {
            let action = self.at("[").then(|| self.action()).transpose()?;
            items.push(RewardItem { action, guard: self.expression()?, value: self.between(":", ";")? });
        }
        Ok(Rewards { start, name, items })
    }
}
