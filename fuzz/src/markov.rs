//! The readers of chains and properties. An input is up to three texts, with `@` between them.

use spinney::Result;
use spinney::markov::{Model, ModelOptions, Options, Property};
use spinney::source::Source;

use crate::{resources, seeds};

/// A model, a property, and constants.
pub fn run_prism(bytes: &[u8]) -> Result<()> {
    let [model, property, constants] = parts(bytes);
    let options = ModelOptions::new().with_constants(String::from_utf8_lossy(constants));
    build_and_check(&Source::from_bytes("fuzz.pm", model)?, property, options)
}

/// Transitions, a property, and labels.
pub fn run_explicit(bytes: &[u8]) -> Result<()> {
    let [transitions, property, labels] = parts(bytes);
    let mut options = ModelOptions::new();
    if !labels.is_empty() {
        options = options.with_labels(Source::from_bytes("fuzz.lab", labels)?);
    }
    build_and_check(&Source::from_bytes("fuzz.tra", transitions)?, property, options)
}

fn parts(bytes: &[u8]) -> [&[u8]; 3] {
    let mut parts = bytes.splitn(3, |&byte| byte == b'@');
    [(); 3].map(|()| parts.next().unwrap_or_default())
}

fn build_and_check(source: &Source, property: &[u8], options: ModelOptions) -> Result<()> {
    let property = Property::parse(&String::from_utf8_lossy(property));
    let model = Model::from_source(source, &options.with_resources(resources()))?;
    assert!(*model.initial_states() > 0 && model.initial_states() <= model.states());
    let answer = model.check(&property?, &Options::new())?;
    let bound = answer.error_bound().to_f64();
    assert!(bound <= 1e-9, "{answer:?}");
    assert!(*answer.min() >= -bound && answer.min() <= answer.max(), "{answer:?}");
    assert!(answer.max().to_f64() <= 1.0 + bound, "{answer:?}");
    Ok(())
}

pub fn prism_seeds() -> Vec<Vec<u8>> {
    let templates = [
        "%@P=? [ F \"deadlock\" ]",
        "dtmc module a x : [0..2];\n%\nendmodule module b y : bool; endmodule@P=? [ F<=3 x=2 ]",
        "dtmc\n%\nmodule a x : [0..2]; [go] x<2 -> (x'=x+1); endmodule@P=? [ G x<2 ]",
        "dtmc formula f = %; module a x : [0..3]; [] f=f -> 0.5 : (x'=3) + 0.5 : true; endmodule@P=? [ X x=3 ]",
        "dtmc const N; module a x : [0..N] init 1; [] x>0 & x<N -> 0.4 : (x'=x+1) + 0.6 : (x'=x-1); \
         endmodule label \"goal\" = x=N;@%@N=3",
    ];
    let mut all = seeds::filled(&templates, &seeds::test_strings("engine/markov/src/prism"));
    for model in seeds::files("pm") {
        // The constants that a model leaves open.
        let open = model.text().lines().filter_map(|line| line.strip_prefix("const int ")?.split_once(';'));
        let constants: Vec<_> =
            open.filter(|(name, _)| !name.contains('=')).map(|(name, _)| format!("{name}=2")).collect();
        all.push(format!("{}@P=? [ true U !\"init\" ]@{}", model.text(), constants.join(",")).into());
    }
    all
}

pub fn explicit_seeds() -> Vec<Vec<u8>> {
    let templates = [
        "%@P=? [ F \"deadlock\" ]",
        "%@P=? [ G<=4 !\"goal\" ]@#DECLARATION\ninit goal\n#END\n0 init\n1 goal",
        "4 4\n0 1 1\n1 3 0.9\n1 2 .1\n3 1 1@P=? [ !\"deadlock\" U \"goal\" ]@%",
    ];
    let mut all = seeds::filled(&templates, &seeds::test_strings("engine/markov/src/explicit"));
    for transitions in seeds::files("tra") {
        let labels = transitions.path().and_then(|path| Source::open(path.with_extension("lab")).ok());
        let labels = labels.as_ref().map_or("", Source::text);
        all.push(format!("{}@P=? [ F !\"init\" ]@{labels}", transitions.text()).into());
    }
    all
}
