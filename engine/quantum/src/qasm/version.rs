//! The two versions of OpenQASM, and the words that tell them apart.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Version {
    Two,
    Three,
}

const KEYWORDS: [&str; 11] =
    ["OPENQASM", "include", "qreg", "creg", "gate", "opaque", "barrier", "measure", "reset", "if", "pi"];

/// Reserved in version 3, and ordinary names in version 2.
const KEYWORDS_OF_3: [&str; 11] =
    ["qubit", "bit", "gphase", "ctrl", "negctrl", "inv", "pow", "else", "true", "false", "π"];

/// These start a statement of version 3, unless the file has declared them as names.
pub(super) const STATEMENTS_OF_3: [&str; 22] = [
    "for", "while", "break", "continue", "switch", "def", "return", "let", "const", "input", "output", "int",
    "uint", "float", "angle", "bool", "array", "duration", "stretch", "box", "delay", "nop",
];

/// The error for a word of version 3 that is not supported.
pub(super) fn refusal(word: &str) -> Option<String> {
    let feature = match word {
        "end" => "an early end",
        "extern" => "external functions",
        "complex" => "complex numbers",
        "readonly" | "mutable" => "arrays as arguments",
        "cal" | "defcal" | "defcalgrammar" => "calibrations",
        _ => return None,
    };
    Some(format!("`{word}` is not supported: Spinney reads OpenQASM 3 without {feature}"))
}

pub(super) fn is_word_of_3(word: &str) -> bool {
    KEYWORDS_OF_3.contains(&word)
        || STATEMENTS_OF_3.contains(&word)
        || matches!(word, "case" | "default" | "pragma")
        || refusal(word).is_some()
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
