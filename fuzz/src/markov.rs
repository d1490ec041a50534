//! The readers of models and properties. An input is up to three texts, with `@` between them.

use spinney::Result;
use spinney::markov::{Answer, Engine, Kind, Model, ModelOptions, Options, Properties};
use spinney::rug::Float;
use spinney::source::Source;

use crate::{check_message, resources, seeds};

/// Every operator, over the labels that all models have. They suit every kind of model.
const PROPERTIES: &str = r#"const int k = 2; label "on" = !"init"; formula f = k+1;
"a": Pmax=? [ true U "on" ]; Pmin=? [ !("init" W[1,f] "deadlock") ]; P>=0.5 [ X P<1 [ G>k "on" ] ]
Rmin=? [ F "on" ]; R{1}max=? [ C<=k ]; Rmax=? [ I=k ]; Rmin=? [ C ]; Tmin=? [ F "deadlock" ]
Smax=? [ "on" ]; Rmax=? [ S ]; filter(avg, 1-"a", "on"); filter(count, P>0 [ "on" R<3 "init" ])"#;

/// A model, a property file, and constants.
pub fn run_prism(bytes: &[u8]) -> Result<()> {
    let [model, properties, constants] = parts(bytes);
    let options = ModelOptions::new().with_constants(String::from_utf8_lossy(constants));
    build_and_check(&Source::from_bytes("fuzz.pm", model)?, properties, options)
}

/// Transitions, a property file, and labels.
pub fn run_explicit(bytes: &[u8]) -> Result<()> {
    let [transitions, properties, labels] = parts(bytes);
    let mut options = ModelOptions::new();
    if !labels.is_empty() {
        options = options.with_labels(Source::from_bytes("fuzz.lab", labels)?);
    }
    build_and_check(&Source::from_bytes("fuzz.tra", transitions)?, properties, options)
}

fn parts(bytes: &[u8]) -> [&[u8]; 3] {
    let mut parts = bytes.splitn(3, |&byte| byte == b'@');
    [(); 3].map(|()| parts.next().unwrap_or_default())
}

/// Where both engines answer, they must agree within their bounds.
fn build_and_check(source: &Source, properties: &[u8], options: ModelOptions) -> Result<()> {
    let properties = Properties::from_source(&Source::from_bytes("fuzz.props", properties)?);
    let properties =
        properties.inspect_err(check_message).map_or(Vec::new(), |properties| properties.to_vec());
    let options = options.with_properties(&properties);
    let run = |engine| {
        let model =
            Model::from_source(source, &options.clone().with_engine(engine).with_resources(resources()));
        let model = model.inspect_err(check_message).ok()?;
        assert!(*model.initial_states() > 0 && model.initial_states() <= model.states());
        let check = |property| model.check(property, &Options::new()).inspect_err(check_message).ok();
        let answers: Vec<_> = properties.iter().map(check).collect();
        answers.iter().flatten().for_each(check_answer);
        Some((model, answers))
    };
    let sparse = run(Engine::Sparse);
    let is_dtmc = sparse.as_ref().is_none_or(|(model, _)| model.kind() == Kind::Dtmc);
    if let Some(((a, left), (b, right))) = sparse.zip(is_dtmc.then(|| run(Engine::Symbolic)).flatten()) {
        assert_eq!((a.states(), a.initial_states()), (b.states(), b.initial_states()));
        for (a, b) in left.into_iter().zip(right).filter_map(|(a, b)| a.zip(b)) {
            let bound = (a.error_bound() + b.error_bound()).to_float();
            let is_near = |x: &Float, y: &Float| x == y || Float::with_val(53, x - y).abs() <= bound;
            assert!(is_near(a.min(), b.min()) && is_near(a.max(), b.max()), "{a:?} {b:?}");
        }
    }
    Ok(())
}

fn check_answer(answer: &Answer) {
    let (bound, ends) = (answer.error_bound().to_float(), [answer.min(), answer.max()]);
    let sizes = ends.into_iter().filter(|end| end.is_finite()).map(|end| end.clone().abs());
    let size = sizes.fold(Float::with_val(53, 1), |a, b| a.max(&b));
    assert!(bound <= size * 1.001e-9 && ends[0] <= ends[1], "{answer:?}");
    assert!(!answer.is_boolean() || bound == 0, "{answer:?}");
    assert!(!answer.is_probability() || *ends[0] >= -bound.clone() && *ends[1] <= bound + 1, "{answer:?}");
}

pub fn prism_seeds() -> Vec<Vec<u8>> {
    let templates = [
        "%@P=? [ F \"deadlock\" ]",
        "dtmc module a x : [0..2];\n%\nendmodule module b y : bool; endmodule@P=? [ F<=3 x=2 ]",
        "mdp\n%\nmodule a x : [0..2]; [go] x<2 -> (x'=x+1); [] true -> true; endmodule@Pmax=? [ G x<2 ]",
        "dtmc formula f = %; module a x : [0..3]; [] f=f -> 0.5 : (x'=3) + 0.5 : true; endmodule@P=? [ X x=3 ]",
    ];
    let walks = ["dtmc", "mdp", "ctmc"].map(|kind| {
        format!(
            "{kind} const N; module a x : [0..N] init 1; [go] x>0 & x<N -> 0.4 : (x'=x+1) + 0.6 : (x'=x-1); \
             [] x=1 -> (x'=2); endmodule label \"goal\" = x=N; rewards \"r\" x>0 : x; [go] true : 2; endrewards@%@N=3"
        )
    });
    let walks = walks.each_ref().map(String::as_str);
    let files = ["pctl", "csl", "props"].into_iter().flat_map(seeds::files).map(|file| file.text().into());
    let properties: Vec<String> = files.chain([PROPERTIES.into()]).collect();
    let mut all = seeds::filled(&walks, &properties);
    all.extend(seeds::filled(
        &[&templates[..], &walks[..1]].concat(),
        &seeds::test_strings("engine/markov/src/prism"),
    ));
    for model in ["pm", "nm", "sm"].into_iter().flat_map(seeds::files) {
        // The constants that a model leaves open.
        let open = model.text().lines().filter_map(|line| line.strip_prefix("const int ")?.split_once(';'));
        let constants: Vec<_> =
            open.filter(|(name, _)| !name.contains('=')).map(|(name, _)| format!("{name}=2")).collect();
        all.push(format!("{}@{PROPERTIES}@{}", model.text().replace('@', ""), constants.join(",")).into());
    }
    all
}

pub fn explicit_seeds() -> Vec<Vec<u8>> {
    let templates = [
        "%@Pmax=? [ F \"deadlock\" ]",
        "%@Pmin=? [ G<=4 !\"goal\" ]@#DECLARATION\ninit goal\n#END\n0 init\n1 goal",
        "4 4\n0 1 1\n1 3 0.9\n1 2 .1\n3 1 1@P=? [ !\"deadlock\" U \"goal\" ]@%",
    ];
    let mut all = seeds::filled(&templates, &seeds::test_strings("engine/markov/src/explicit"));
    for transitions in [
        "mdp\n0 0 1 1\n0 1 0 0.5\n0 1 2 0.5\n1 0 0 1",
        "3 3 4\n0 0 1 1 a\n0 1 0 0.5 b\n0 1 2 0.5 b\n1 0 0 1",
        "3 3 4\n0 1:1 a\n0 0.5:0 0.5:2 b\n1 1:0",
        "ctmc\n0 1 2.5\n1 0 1e-3\n1 2 40",
        "# Transitions (CTMC)\n3 3\n0 1 2.5\n1 0 1/3\n1 2 40",
    ] {
        all.push(format!("{transitions}@{PROPERTIES}").into());
    }
    for transitions in seeds::files("tra") {
        let labels = transitions.path().and_then(|path| Source::open(path.with_extension("lab")).ok());
        let labels = labels.as_ref().map_or("", Source::text);
        all.push(format!("{}@{PROPERTIES}@{labels}", transitions.text()).into());
    }
    all
}
