//! Sweeps divided among processes, against the same sweep in one.

use serde_json::Value;

use super::Sweep;
use crate::support::Run;

const SETTINGS: &str = "--delta 0,1e-9,1e-3 --threads 1";

/// Divides a sweep of 12 cells in three with `divide`, which returns the processes' reports.
#[track_caller]
fn assert_merges(divide: impl Fn(&Sweep) -> Vec<Value>) {
    let [whole, divided] = [(); 2].map(|()| Sweep::of(&["wstate_5", "qpeexact_5"]));
    assert_eq!(whole.computed(SETTINGS), 12);
    let reports = divide(&divided);
    assert_eq!(reports.iter().map(|report| &report["computed"]).collect::<Vec<_>>(), [4, 4, 4]);
    assert_eq!(divided.results(), whole.results());
    assert_eq!(divided.page(), whole.page());
}

#[test]
fn shards_may_count_from_zero_or_one() {
    for first in [0, 1] {
        assert_merges(|sweep| {
            (first..first + 3)
                .map(|shard| sweep.run(&format!("{SETTINGS} --shard {shard}/3")).json())
                .collect()
        });
    }
}

#[test]
fn a_job_array_gives_each_task_its_share() {
    assert_merges(|sweep| {
        let task = |id| {
            let variables = [("ID", id), ("MIN", "5"), ("MAX", "7"), ("COUNT", "3")];
            let variables = variables.map(|(name, value)| (format!("SLURM_ARRAY_TASK_{name}"), value));
            Run::from(sweep.command(&[], SETTINGS).envs(variables).output().unwrap()).json()
        };
        ["7", "5", "6"].map(task).into()
    });
}

#[test]
#[ignore = "needs Open MPI"]
fn ranks_under_mpirun_write_one_report() {
    // The ranks stay on this host and its loopback interface, and need no ssh.
    let launcher = "mpirun --allow-run-as-root --host localhost:3 --bind-to none --mca plm isolated \
                    --mca oob_tcp_if_include lo -np 3";
    assert_merges(|sweep| {
        let launcher: Vec<_> = launcher.split_whitespace().collect();
        let run = Run::from(sweep.command(&launcher, SETTINGS).output().unwrap());
        assert_eq!(run.status, Some(0), "{}", run.stderr);
        run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    });
}
