//! `include` statements.

use std::path::{Path, PathBuf};

use spinney_core::Error;
use spinney_core::source::{Source, quoted};

use super::error::Result;
use super::lexer::Kind;
use super::parser::Parser;
use super::program::Callee;
use super::statement;
use super::version::{self, Version};
use crate::library::{self, Library};
use crate::limits;

impl Parser<'_> {
    pub fn include(&mut self) -> Result<()> {
        let token = self.tokens.expect_kind(Kind::Text, "a file name in quotes")?;
        self.tokens.expect(";")?;
        let name = &token.text[1..token.text.len() - 1];
        let refuse = |cause| format!("cannot include {}: {cause}", quoted(&name.escape_debug().to_string()));
        let built_in = match (name, self.program.version) {
            ("qelib1.inc", _) => Some(self.include_library(Library::Qelib1)),
            ("hqslib1.inc" | "hqslib1_dev.inc", _) => {
                self.program.has_quantinuum_library = true;
                Some(self.include_library(Library::Qelib1))
            }
            ("stdgates.inc", Version::Three) => Some(self.include_library(Library::Stdgates)),
            ("stdgates.inc", Version::Two) => Some(Err(version::needs_version_3("it"))),
            _ => None,
        };
        if let Some(outcome) = built_in {
            return outcome.map_err(|cause| self.tokens.error(token, refuse(cause)));
        }
        let path = self.find(name).map_err(|cause| self.tokens.error(token, refuse(cause)))?;
        let allowance = &self.program.allowance;
        let source = Source::open_with(path, &allowance.resources).map_err(|error| match error {
            Error::Source(error) => self.tokens.error(token, refuse(error.message().to_owned())),
            limit => allowance.reached(limit),
        })?;
        statement::parse(&source, self.program)
    }

    fn include_library(&mut self, library: Library) -> std::result::Result<(), String> {
        self.program.has_library = true;
        for (name, gate) in library::contents(library) {
            if let Some(Callee::Defined(_)) = self.program.gates.insert(name.into(), Callee::Library(gate)) {
                return Err(format!("gate `{name}` is already defined"));
            }
        }
        Ok(())
    }

    fn find(&self, name: &str) -> std::result::Result<PathBuf, String> {
        if self.program.open_files.len() > limits::INCLUDE_DEPTH {
            return Err(format!("includes are nested deeper than the limit of {}", limits::INCLUDE_DEPTH));
        }
        if self.program.sources.len() > limits::INCLUDES {
            return Err(format!("the circuit exceeds the limit of {} includes", limits::INCLUDES));
        }
        let directory = self.program.sources[self.source].path().and_then(Path::parent);
        let path = directory.unwrap_or(Path::new("")).join(name);
        let canonical = path.canonicalize().map_err(|cause| cause.to_string())?;
        // A device or a pipe might never end.
        if !canonical.is_file() {
            return Err("it is not a regular file".into());
        }
        if self.program.open_files.contains(&Some(canonical)) {
            return Err("the file includes itself".into());
        }
        Ok(path)
    }
}
