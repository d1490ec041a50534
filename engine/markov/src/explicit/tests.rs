use super::*;
use crate::{Kind, Model, ModelOptions, Options};

const PRISM_LABELS: &str = "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"goal\"\n1: 0\n2: 2 2\n";
const STORM_LABELS: &str = "#DECLARATION\ninit deadlock\ngoal\n#END\n\n 1\tinit\n2 goal goal";

fn load(transitions: &str, labels: Option<&str>) -> Result<Model> {
    let labels = labels.map(|text| Source::from_text("labels", text));
    let options = labels.into_iter().fold(ModelOptions::new(), ModelOptions::with_labels);
    Model::from_source(&Source::from_text("chain.tra", transitions), &options)
}

fn members(model: &Model, formula: &str) -> Vec<usize> {
    let entries = model.states_where(formula).unwrap().to_vector(model.variables()).unwrap();
    (0..entries.len()).filter(|&state| entries[state] == 1).collect()
}

#[track_caller]
fn assert_matrix(model: &Model, entries: &[(u64, u64, (u32, u32))]) {
    let entries: Vec<_> = entries.iter().map(|&(from, to, value)| (from, to, value.into())).collect();
    let matrix = model.matrix();
    assert_eq!(*matrix, matrix.manager().sparse_matrix(model.variables(), &entries).unwrap().diagram);
}

/// Holds the kind and some values of a model in each of its dialects.
#[track_caller]
fn assert_dialects(dialects: &[&str], kind: Kind, values: &[(&str, f64)]) {
    for (transitions, labels) in dialects.iter().flat_map(|text| [(text, PRISM_LABELS), (text, STORM_LABELS)])
    {
        let model = load(transitions, Some(labels)).unwrap();
        assert_eq!((model.kind(), model.states().to_u8()), (kind, Some(3)), "{transitions}");
        for (property, expected) in values {
            let answer = model.check(&property.parse().unwrap(), &Options::new()).unwrap();
            assert!((answer.min().to_f64() - expected).abs() < 1e-9, "{property}: {answer:?}\n{transitions}");
        }
    }
}

#[test]
fn every_dialect_gives_the_same_mdp() {
    assert_dialects(
        &[
            "# Transitions (MDP)\n4 4 6\n0 0 1 1\n1 0 2 0.1 a\n1 0 3 0.9 a\n1 1 2 0.5 b\n1 1 3 0.5 b\n3 0 3 1",
            "4 4 6\n0 1:1\n1 0.1:2 0.9:3 a\n1 1/2:3 1/2:2 b\n3 1:3",
            "mdp\n1 1 3 0.5\n1 0 3 0.9\n1 0 2 0.1\n1 1 2 0.5\n1 1 0 0",
        ],
        Kind::Mdp,
        &[("Pmin=? [ F \"goal\" ]", 0.1), ("Pmax=? [ F \"goal\" ]", 0.5)],
    );
}

#[test]
fn every_dialect_gives_the_same_ctmc() {
    assert_dialects(
        &[
            "# Transitions (CTMC)\n4 4\n1 2 1 a\n1 2 2 b\n1 3 1\n1 1 4",
            "# Transitions (CTMC)\n4 4\n1 4:1 3:2 1:3\n2 0:0",
            "ctmc\n1 1 4\n1 2 3.0\n1 3 1e0\n3 0 0",
        ],
        Kind::Ctmc,
        &[
            ("P=? [ X \"goal\" ]", 0.375),
            ("S=? [ \"goal\" ]", 0.75),
            ("P=? [ G<=0.25 \"init\" ]", (-1_f64).exp()),
        ],
    );
}

#[test]
fn every_dialect_gives_the_same_chain() {
    for transitions in [
        "# Transitions (DTMC)\n4 4\n0 1 1\n1 3 0.9 go \n# halfway\n1 2 .1\n3 1 1 back\n",
        "4 5\n0 1 1\n1 2 1/10\n1 3 2/5 a\n1 3 1/2 b\n3 1 1",
        "4 4\n0 1:1\n1 1e-1:2 0.9:3\n2\n3 1:1 back",
        "4 4\n- 1\n3 1 1\n1 2 0.1\n0 1 1\n1 3 0.9",
        "\n dTmC\n0\t1\t1\n\n1 0 0.0\n1 2 0.1\n1 3 0.9\n3 1 1.0",
    ] {
        assert!(recognises(&Source::from_text("chain", transitions)));
        for labels in [PRISM_LABELS, STORM_LABELS] {
            let model = load(transitions, Some(labels)).unwrap();
            assert_matrix(&model, &[(1, 2, (1, 10)), (1, 3, (9, 10)), (2, 2, (1, 1)), (3, 1, (1, 1))]);
            let sets =
                ["true", "\"init\"", "\"deadlock\"", "\"goal\""].map(|formula| members(&model, formula));
            assert_eq!(sets, [&[1, 2, 3][..], &[1], &[2], &[2]]);
            assert!(matches!(model.notes(), [note] if note.contains("\"deadlock\" were added to state 2,")));
        }
    }
}

#[test]
fn the_prism_language_is_not_recognised() {
    for text in ["", "dtmc\nconst int N;", "// 1 2\ndtmc", "mdp module m endmodule"] {
        assert!(!recognises(&Source::from_text("chain", text)), "{text}");
    }
}

#[test]
fn rows_near_one_are_scaled_with_one_note() {
    let chain = load("dtmc\n0 0 0.33333\n0 1 0.66666\n1 1 1.00001", None).unwrap();
    let notes = chain.notes();
    assert_matrix(&chain, &[(0, 0, (1, 3)), (0, 1, (2, 3)), (1, 1, (1, 1))]);
    assert_eq!(notes.len(), 2);
    assert!(notes[0].contains("state 0 is taken as the initial state"));
    assert!(notes[1].contains("state 0 and 1 more add up to nearly 1"));
}

#[test]
fn a_claimed_size_costs_nothing() {
    let chain = load("4294967296 1\n0 4294967295 1", None).unwrap();
    assert_matrix(&chain, &[(0, u32::MAX.into(), (1, 1)), (u32::MAX.into(), u32::MAX.into(), (1, 1))]);
}

#[test]
fn a_file_of_several_batches_and_many_values_is_read_whole() {
    const STATES: u32 = 40_000;
    let entries: Vec<_> = (0..STATES)
        .flat_map(|state| [(state, 0, state), (state, (state + 1) % STATES, STATES - state)])
        .map(|(from, to, share)| (u64::from(from), u64::from(to), (share, STATES)))
        .collect();
    let lines: String = entries.iter().map(|(from, to, (a, b))| format!("{from} {to} {a}/{b}\n")).collect();
    assert_matrix(&load(&format!("{STATES} {}\n{lines}", entries.len()), None).unwrap(), &entries);
}

#[track_caller]
fn assert_refused(transitions: &str, labels: Option<&str>, expected: &str) {
    let message = load(transitions, labels).expect_err(expected).to_string();
    assert!(message.contains(expected), "`{expected}` is not in: {message}");
}

#[test]
fn bad_transitions_are_refused_at_their_line() {
    for (text, expected) in [
        ("# nothing", "chain.tra: the file has no transitions"),
        ("dtmc", "chain.tra: the file has no transitions"),
        ("0 0 1", "line 1: expected a header"),
        ("0 0", "line 1: the header claims no states"),
        ("1000000000000000 1\n0 0 1", "line 1: the header claims more than the limit"),
        ("1 99999999999999999999999\n0 0 1", "line 1: the header claims more transitions than the 1"),
        ("2 1\n0 0 1\n1 1 1", "line 1: the header claims fewer transitions than the 2"),
        ("2 1\n0 2 1", "line 2: there is no state 2"),
        ("dtmc\n0 1000000000000000 1", "line 2: the state number is beyond the limit"),
        ("dtmc\n0 -1 1", "line 2: expected the number of a state"),
        ("dtmc\n0 1", "line 2: expected a source state"),
        ("dtmc\n0,1,1", "line 2: expected a source state"),
        ("dtmc\n0 0 1 1", "line 2: expected the end of the line"),
        ("dtmc\n0 1 0.5\n0 1 0.5", "line 3: the transition from 0 to 1 is given twice"),
        ("dtmc\n0 0 1.5\n0 1 -0.5", "line 3: the probability is negative"),
        ("dtmc\n0 0 1\n1 1 0.999989", "line 3: the probabilities of state 1 add up to 0.999989, not 1"),
        ("2 1\n0 1 3", "add up to 3, not 1 (if they are rates, start"),
        ("dtmc\n0 0 1e-999999999999", "line 2: the exponent is beyond"),
        ("dtmc\n0 0 1/0", "line 2: the fraction divides by zero"),
        ("dtmc\n0 0 1,0", "not a comma"),
        ("# Transitions (CTMC)\n1 1 1\n0 0 0 1", "line 2: the header does not suit the kind CTMC"),
        ("ctmc\n0 0 -1", "line 2: the rate is negative"),
        ("ma\n0 0 0 1", "line 1: the model is a Markov automaton"),
        ("MDP\n0 0 1", "line 2: expected a source state, a choice"),
        ("mdp\n0 0 0 1\n0 1 0 0.5", "line 3: the probabilities of state 0 add up to 0.5"),
        ("1 2 1\n0 0 0 1", "line 1: the header claims more choices than the 1"),
        ("1 1 1 1", "(POMDP), which is not supported"),
        ("1 1\n0 0 [0.5, 1]", "line 2: the model is an interval model"),
        (PRISM_LABELS, "this is a file of labels"),
        (STORM_LABELS, "this is a file of labels"),
    ] {
        assert_refused(text, None, expected);
    }
    assert_refused(&format!("dtmc\n0 0 1.{}", "0".repeat(10_000)), None, "line 2: the value is longer");
    let fractions: String = (1..9000).map(|to| format!("0 {to} 1/{}\n", 1_000_000_000 + to)).collect();
    assert_refused(&format!("dtmc\n{fractions}"), None, "need a denominator of over");
}

#[test]
fn bad_labels_are_refused_at_their_line() {
    for (text, expected) in [
        ("", "labels: the file declares no labels"),
        ("init\n0 init", "labels, line 1: expected a label as `0=\"name\"`, or `#DECLARATION`"),
        ("0=\"init\" 2=\"goal\"", "line 1: expected a label as `1=\"name\"`"),
        ("0=\"init\" 1=\"init\"", "line 1: the label is declared twice"),
        ("0=\"init\"\n0 0", "line 2: expected a state, a colon"),
        ("0=\"init\"\n0: 1", "line 2: no label is declared with this number"),
        ("0=\"init\"\n2: 0", "line 2: there is no state 2"),
        ("0=\"init\"", "labels: no state has the label \"init\""),
        ("#DECLARATION\ninit\n0 init", "has no `#END`"),
        ("#DECLARATION\ninit\n#END\n0 goal", "line 4: the label is not declared"),
    ] {
        assert_refused("dtmc\n0 1 1", Some(text), expected);
    }
    assert_refused("2 1\n- 1\n0 1 1", Some("0=\"init\"\n0: 0"), "differs from the initial states");
}
