//! The two versions of OpenQASM, and the words that tell them apart.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Version {
    Two,
    Three,
}

const KEYWORDS: [&str; 11] =
    ["OPENQASM", "include", "qreg", "creg", "gate", "opaque", "barrier", "measure", "reset", "if", "pi"];

/// Reserved in version 3, and ordinary names in version 2.
pub(super) const KEYWORDS_OF_3: [&str; 11] =
    ["qubit", "bit", "gphase", "ctrl", "negctrl", "inv", "pow", "else", "true", "false", "π"];

/// What a word of version 3 stands for, if the statement that it starts is not supported.
pub(super) fn unsupported(word: &str) -> Option<&'static str> {
    Some(match word {
        "for" | "while" | "break" | "continue" => "loops",
        "switch" | "case" | "default" | "end" => "branches other than `if` and `else`",
        "input" | "output" => "inputs and outputs",
        "def" | "return" | "extern" => "subroutines",
        "let" => "aliases",
        "const" | "int" | "uint" | "float" | "angle" | "bool" | "complex" | "array" => {
            "classical variables other than bits"
        }
        "box" | "delay" | "duration" | "stretch" | "nop" => "timing statements",
        "cal" | "defcal" | "defcalgrammar" => "calibrations",
        "pragma" => "pragmas",
        _ => return None,
    })
}

impl Version {
    pub fn from_number(text: &str) -> Option<Self> {
        match text {
            "2" | "2.0" => Some(Self::Two),
            "3" | "3.0" | "3.1" => Some(Self::Three),
            _ => None,
        }
    }

    pub fn is_keyword(self, word: &str) -> bool {
        KEYWORDS.contains(&word) || self == Self::Three && KEYWORDS_OF_3.contains(&word)
    }

    /// The file that holds its standard gates.
    pub fn library(self) -> &'static str {
        match self {
            Self::Two => "qelib1.inc",
            Self::Three => "stdgates.inc",
        }
    }
}

/// The error for something of version 3 in a file of version 2.
pub(super) fn needs_version_3(subject: &str) -> String {
    format!("{subject} belongs to OpenQASM 3: start the file with `OPENQASM 3.0;`")
}
