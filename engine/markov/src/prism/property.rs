//! Properties, and files of them.

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use spinney_core::source::Source;
use spinney_core::{Error, Result};

use super::expression::Expression;
use super::lexer::{Kind, Token, shortened};
use super::parser::Parser;
use super::program::Definitions;

/// What the properties of one file share.
pub(super) struct File {
    pub source: Source,
    pub definitions: Definitions,
    pub entries: Vec<Entry>,
}

pub(super) struct Entry {
    pub name: Option<Token>,
    pub expression: Expression,
    span: Range<usize>,
}

/// A question about a model, in PRISM's syntax.
///
/// ```
/// use spinney::markov::Property;
///
/// let property = Property::parse(r#""late": Pmax=? [ !"failed" U>=2*N s=5 ];"#)?;
/// assert_eq!(property.name(), Some("late"));
/// assert_eq!(property.text(), r#"Pmax=? [ !"failed" U>=2*N s=5 ]"#);
/// assert!(Property::parse("P=? [ G F s=5 ]").is_err());
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone)]
pub struct Property {
    pub(super) file: Arc<File>,
    index: usize,
}

/// The properties of a file, in order. They may use the file's constants, formulas and labels, and one another's
/// names.
///
/// ```
/// use spinney::markov::Properties;
/// use spinney::source::Source;
///
/// let text = r#"const double T;
///     label "up" = working>0;
///     // The chance of an outage.
///     "outage": P=? [ F<=T !"up" ];
///     S>=0.99 [ "up" ]"#;
/// let properties = Properties::from_source(&Source::from_text("service.csl", text))?;
/// let names: Vec<_> = properties.iter().map(|property| property.name()).collect();
/// assert_eq!(names, [Some("outage"), None]);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Properties(Vec<Property>);

impl Property {
    /// Reads one property, such as `P=? [ F<=48 s=5 ]`. Its names are looked up when a model is checked.
    pub fn parse(text: &str) -> Result<Self> {
        let Properties(mut properties) = Properties::from_source(&Source::from_text("property", text))?;
        match properties.get(1) {
            Some(second) => {
                let start = &second.entry().expression.start;
                Err(start.error(format!("expected the end, found {}", start.shown())))
            }
            None => Ok(properties.remove(0)),
        }
    }

    pub(super) fn entry(&self) -> &Entry {
        &self.file.entries[self.index]
    }

    /// The name in front of the property, without its quotes.
    pub fn name(&self) -> Option<&str> {
        self.entry().name.as_ref().map(Token::name)
    }

    /// The property as it is written, without its name.
    pub fn text(&self) -> &str {
        &self.file.source.text()[self.entry().span.clone()]
    }

    /// The names that occur in the property's file.
    pub(crate) fn names(&self) -> impl Iterator<Item = String> {
        let tokens =
            std::iter::successors(Token::read(&self.file.source, 0).ok(), |token| token.following().ok());
        let tokens = tokens.take_while(|token| token.kind != Kind::End);
        tokens.filter(|token| token.kind == Kind::Name).map(|token| token.text().into())
    }

    pub(crate) fn shares_file_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.file, &other.file)
    }
}

impl Properties {
    /// Reads a property file, such as a `.pctl`, `.csl` or `.props` file of PRISM.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(&Source::open(path)?)
    }

    /// Reads the text of a property file. There must be at least one property.
    pub fn from_source(source: &Source) -> Result<Self> {
        let mut parser = Parser::new(source, None)?;
        parser.in_property = true;
        let (mut definitions, mut entries, mut names) = (Definitions::default(), Vec::new(), HashSet::new());
        while parser.next.kind != Kind::End {
            if !parser.accept(";")? && !definitions.read(&mut parser)? {
                let has_name = parser.next.kind == Kind::Label && parser.ahead(1)?.text() == ":";
                let name = has_name.then(|| parser.take().and_then(|name| parser.take().map(|_| name)));
                let (name, expression) = (name.transpose()?, parser.expression()?);
                if let Some(name) = name.as_ref().filter(|name| !names.insert(name.text().to_owned())) {
                    return Err(
                        name.error(format!("the property {} is declared twice", shortened(name.text())))
                    );
                }
                entries.push(Entry { name, span: expression.start.span.start..parser.taken, expression });
                parser.separator()?;
            }
        }
        if entries.is_empty() {
            return Err(parser.expected("a property, such as `P=? [ F \"goal\" ]`"));
        }
        let file = Arc::new(File { source: source.clone(), definitions, entries });
        Ok(Self((0..file.entries.len()).map(|index| Property { file: Arc::clone(&file), index }).collect()))
    }
}

impl Parser<'_> {
    /// Fails unless the property that was just read ends here: with a `;`, a `]`, or the end of its line.
    fn separator(&self) -> Result<()> {
        let (before, after) = self.next.source.text().split_at(self.taken);
        let is_apart = before.ends_with(']') || after[..self.next.span.start - self.taken].contains('\n');
        if self.next.kind == Kind::End || self.at(";") || is_apart {
            Ok(())
        } else {
            Err(self.expected("the end"))
        }
    }
}

impl std::ops::Deref for Properties {
    type Target = [Property];

    fn deref(&self) -> &[Property] {
        &self.0
    }
}

impl From<Property> for Properties {
    fn from(property: Property) -> Self {
        Self(vec![property])
    }
}

impl FromStr for Property {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
    }
}

impl fmt::Debug for Property {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Property").field("name", &self.name()).field("text", &self.text()).finish()
    }
}
