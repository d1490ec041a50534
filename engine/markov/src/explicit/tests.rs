use spinney_core::Settings;

use super::*;

const PRISM_LABELS: &str = "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"goal\"\n1: 0\n2: 2 2\n";
const STORM_LABELS: &str = "#DECLARATION\ninit deadlock\ngoal\n#END\n\n 1\tinit\n2 goal goal";

fn load(transitions: &str, labels: Option<&str>) -> Result<Explicit> {
    let labels = labels.map(|text| Source::from_text("labels", text));
    read(&Source::from_text("chain", transitions), labels.as_ref(), &Manager::new(Settings::new())?)
}

fn members(set: &Exact, chain: &Chain) -> Vec<usize> {
    let entries = set.to_vector(chain.variables).unwrap();
    assert!(entries.iter().all(|entry| *entry == 0 || *entry == 1));
    (0..entries.len()).filter(|&state| entries[state] == 1).collect()
}

#[track_caller]
fn assert_matrix(chain: &Chain, entries: &[(u64, u64, (u32, u32))]) {
    let entries: Vec<_> = entries.iter().map(|&(from, to, value)| (from, to, value.into())).collect();
    assert_eq!(
        chain.matrix,
        chain.matrix.manager().sparse_matrix(chain.variables, &entries).unwrap().diagram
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
            let Explicit { chain, labels, notes } = load(transitions, Some(labels)).unwrap();
            assert_matrix(&chain, &[(1, 2, (1, 10)), (1, 3, (9, 10)), (2, 2, (1, 1)), (3, 1, (1, 1))]);
            assert_eq!(members(&chain.reachable, &chain), [1, 2, 3]);
            assert_eq!(members(&chain.initial, &chain), [1]);
            let labels: Vec<_> = labels.iter().map(|(name, set)| (&**name, members(set, &chain))).collect();
            assert_eq!(labels, [("init", vec![1]), ("deadlock", vec![2]), ("goal", vec![2])]);
            assert!(matches!(&notes[..], [note] if note.contains("\"deadlock\" were added to state 2,")));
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
    let Explicit { chain, notes, .. } = load("dtmc\n0 0 0.33333\n0 1 0.66666\n1 1 1.00001", None).unwrap();
    assert_matrix(&chain, &[(0, 0, (1, 3)), (0, 1, (2, 3)), (1, 1, (1, 1))]);
    assert_eq!(notes.len(), 2);
    assert!(notes[0].contains("state 0 is taken as the initial state"));
    assert!(notes[1].contains("state 0 and 1 more add up to nearly 1"));
}

#[test]
fn a_claimed_size_costs_nothing() {
    let chain = load("4294967296 1\n0 4294967295 1", None).unwrap().chain;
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
    assert_matrix(&load(&format!("{STATES} {}\n{lines}", entries.len()), None).unwrap().chain, &entries);
}

#[track_caller]
fn assert_refused(transitions: &str, labels: Option<&str>, expected: &str) {
    let message = load(transitions, labels).err().expect(expected).to_string();
    assert!(message.contains(expected), "`{expected}` is not in: {message}");
}

#[test]
fn bad_transitions_are_refused_at_their_line() {
    for (text, expected) in [
        ("# nothing", "chain: the file has no transitions"),
        ("dtmc", "chain: the file has no transitions"),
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
        ("2 1\n0 1 3", "add up to 3, not 1 (if they are rates: a CTMC"),
        ("dtmc\n0 0 1e-999999999999", "line 2: the exponent is beyond"),
        ("dtmc\n0 0 1/0", "line 2: the fraction divides by zero"),
        ("dtmc\n0 0 1,0", "not a comma"),
        ("# Transitions (CTMC)\n1 1\n0 0 1", "line 1: continuous-time chains (CTMC) are not supported"),
        ("ctmc\n0 0 1", "(CTMC) are not supported"),
        ("MDP\n0 0 0 1", "(MDP) are not supported"),
        ("1 1 1\n0 0 0 1", "(MDP) are not supported"),
        ("1 1 1 1", "(POMDP) are not supported"),
        ("1 1\n0 0 [0.5, 1]", "line 2: interval models"),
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
