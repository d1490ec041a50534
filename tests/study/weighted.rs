//! The same sweep on weighted diagrams.

use std::fs;

use super::Sweep;
use crate::representations::rotations;
use crate::support::{number, qasm};

const SETTINGS: &str = "--precision 53 --delta 1e-15,1e-3";

#[test]
fn a_weighted_sweep_is_set_beside_the_mtbdds() {
    let mut sweep = Sweep::of(&[]);
    sweep.add("turns_8", &qasm(&rotations(8)));
    assert_eq!(sweep.computed(SETTINGS), 2);
    let (table, page) = (fs::read(sweep.path("out/results.csv")).unwrap(), sweep.page());
    assert_eq!(sweep.column("nodes")[0], "511");

    assert_eq!(sweep.computed(&format!("{SETTINGS} --representation weighted")), 2);
    assert_eq!(fs::read(sweep.path("out/results-mtbdd.csv")).unwrap(), table);
    for row in sweep.rows() {
        assert_eq!(["representation", "nodes", "paper_bound"].map(|name| &row[name]), ["weighted", "9", ""]);
        let errors = ["max_abs_error", "euclidean_error", "error_bound"].map(|name| number(&row[name]));
        assert!(errors.is_sorted() && errors[0] > 0 && errors[2] < 1e-13, "{row:?}");
    }
    for title in
        ["largest error, MTBDD", "largest error, weighted", "final nodes, MTBDD", "final nodes, weighted"]
    {
        assert!(sweep.page().contains(&format!("turns: {title}")));
    }

    assert_eq!(sweep.computed(SETTINGS), 0);
    assert_eq!(sweep.page(), page);
}

/// The first release ignores unknown fields, and reads only format 1.
#[test]
fn only_the_mtbdds_cells_are_saved_in_the_first_format() {
    let sweep = Sweep::of(&["wstate_4"]);
    assert_eq!(sweep.computed(&format!("{SETTINGS} --representation weighted")), 4);
    let journal = fs::read_dir(sweep.path("out/cells")).unwrap().next().unwrap().unwrap().path();
    let text = fs::read_to_string(journal).unwrap();
    assert_eq!(text.matches("weighted").count(), 2);
    assert!(text.lines().all(|line| line.contains("\"format\":1") != line.contains("weighted")));
    sweep.run("--representation dense").assert_fails(2, &["--representation", "weighted"]);
}
