//! Gates that other tools write without a definition. A file's own gate of the same name comes first.

use spinney_core::source::Source;

use super::error::Result;
use super::lexer::Tokens;
use super::parser::Parser;
use super::program::{Callee, Definition};
use super::value::Step;
use super::version::Version;
use crate::library::{GLOBAL_PHASE, LIBRARY, Origin};

/// Each entry is a name and the rest of its definition. A body that has the form A, B, A⁻¹ with one controlled
/// matrix for B has fractional powers.
type Table = &'static [(&'static str, &'static str)];

/// Qiskit's gates, under its names, which MQT takes as known.
const COMMON: Table = &[
    ("r", "(t, f) a { u(t, f - pi/2, pi/2 - f) a; }"),
    ("ryy", "(t) a, b { sx a; sx b; rzz(t) a, b; sxdg b; sxdg a; }"),
    ("rzx", "(t) a, b { h b; rzz(t) a, b; h b; }"),
    ("ecr", "a, b { rzx(pi/4) a, b; x a; inv @ rzx(pi/4) a, b; }"),
    ("dcx", "a, b { cx a, b; cx b, a; }"),
    ("iswap", "a, b { xy(pi) a, b; }"),
    ("iswapdg", "a, b { xy(-pi) a, b; }"),
    ("xx_plus_yy", "(t, f) a, b { cx a, b; ctrl @ r(t, -f) b, a; cx a, b; }"),
    ("xx_minus_yy", "(t, f) a, b { cx a, b; negctrl @ r(t, f) b, a; cx a, b; }"),
    ("prx", "(t, f) a { r(t, f) a; }"),
];

/// Braket writes only OpenQASM 3.
const BRAKET: Table = &[
    ("i", "a { }"),
    ("si", "a { sdg a; }"),
    ("ti", "a { tdg a; }"),
    ("v", "a { sx a; }"),
    ("vi", "a { sxdg a; }"),
    ("cnot", "a, b { cx a, b; }"),
    ("phaseshift", "(t) a { p(t) a; }"),
    ("cphaseshift00", "(t) a, b { negctrl(2) @ gphase(t) a, b; }"),
    ("cphaseshift01", "(t) a, b { negctrl @ p(t) a, b; }"),
    ("cphaseshift10", "(t) a, b { negctrl @ p(t) b, a; }"),
    ("xx", "(t) a, b { rxx(t) a, b; }"),
    ("yy", "(t) a, b { ryy(t) a, b; }"),
    ("zz", "(t) a, b { rzz(t) a, b; }"),
    ("xy", "(t) a, b { cx a, b; crx(-t) b, a; cx a, b; }"),
    ("pswap", "(t) a, b { cx a, b; cu(pi, 0, pi, t) b, a; cx a, b; }"),
    ("gpi", "(f) a { p(-f) a; x a; p(f) a; }"),
    ("gpi2", "(f) a { r(pi/2, f) a; }"),
    ("ms", "(f, g, t) a, b { rz(-f) a; rz(-g) b; rxx(t) a, b; rz(g) b; rz(f) a; }"),
];

/// What `hqslib1.inc` has beyond `qelib1.inc`.
const QUANTINUUM: Table = &[
    ("Rz", "(t) a { rz(t) a; }"),
    ("U1q", "(t, f) a { r(t, f) a; }"),
    ("ZZ", "a, b { rzz(pi/2) a, b; }"),
    ("RZZ", "(t) a, b { rzz(t) a, b; }"),
    ("Rxxyyzz", "(s, t, w) a, b { rxx(s) a, b; ryy(t) a, b; rzz(w) a, b; }"),
    ("sleep", "(t) a { }"),
];

/// No tool writes more controls than this as letters.
const PREFIX_LIMIT: usize = 1_024;

impl Parser<'_> {
    /// The gate called `name`, and the number of controls that its name adds. As in MQT, each `c` before the
    /// name of a known gate is one.
    pub fn find_gate(&mut self, name: &str) -> Result<Option<(Callee, usize)>> {
        if !self.is_built_in
            && let Some(&callee) = self.program.gates.get(name)
        {
            return Ok(Some((callee, 0)));
        }
        if name == "reset" && self.defining.starts_with("initialize") {
            return Ok(Some((Callee::Reset, 0)));
        }
        // Version 2 keeps the rule that the original gates need their library.
        let has_standard = self.tokens.version == Version::Three || self.program.has_library;
        let letters = name.bytes().take(PREFIX_LIMIT).take_while(|&letter| letter == b'c').count();
        for controls in 0..=letters {
            let name = &name[controls..];
            let callee = match LIBRARY.iter().chain([&GLOBAL_PHASE]).find(|gate| gate.name == name) {
                Some(gate) if gate.origin == Origin::Standard && !has_standard => return Ok(None),
                Some(gate) => Some(Callee::Library(gate)),
                None => self.dialect_gate(name)?,
            };
            if let Some(callee) = callee {
                return Ok(Some((callee, controls)));
            }
        }
        Ok(None)
    }

    /// Whether Qiskit may have written complex numbers or letters as the gate's arguments. Its body then has the
    /// angles that follow from them, and uses no parameter.
    pub fn ignores_arguments(&self, callee: Callee) -> bool {
        let Callee::Defined(index) = callee else { return false };
        let Definition { name, body, .. } = &self.program.definitions[index];
        ["initialize", "state_preparation"].iter().any(|stem| name.starts_with(stem))
            && !body.iter().flat_map(|call| &call.arguments).any(|step| matches!(step, Step::Parameter(_)))
    }

    /// Reads the gate's definition when it is first used.
    fn dialect_gate(&mut self, name: &str) -> Result<Option<Callee>> {
        let braket = if self.tokens.version == Version::Three { BRAKET } else { &[] };
        let quantinuum = if self.program.has_quantinuum_library { QUANTINUUM } else { &[] };
        let Some(&(name, text)) = COMMON.iter().chain(braket).chain(quantinuum).find(|entry| entry.0 == name)
        else {
            return Ok(None);
        };
        if !self.program.dialect_gates.contains_key(name) {
            let source = Source::from_text("<built-in gate>", format!("{name} {text}"));
            let mut parser = Parser::new(Tokens::at(&source, Version::Three, 0)?, self.program, self.source);
            parser.is_built_in = true;
            let token = parser.tokens.take()?;
            let callee = parser.definition_of(token, false)?;
            self.program.dialect_gates.insert(name, callee);
        }
        Ok(self.program.dialect_gates.get(name).copied())
    }
}
