#!/bin/sh
# Runs the workspace's tests, with those that are marked `#[ignore = "needs ..."]` where this machine has what
# they need. In CI nothing that they need may be missing.
set -eu
cd "$(dirname "$0")/.."

missing() {
    if [ -n "${CI:-}" ]; then
        echo "FAILED: $1 is missing, and CI must run the tests that need it" >&2
        exit 1
    fi
    echo "$1 is missing, so the tests that need it are not run" >&2
}

run() { cargo test --locked --workspace "$@"; }

has_shared=true has_mpi=true
[ -d ../shared ] || { has_shared=false && missing ../shared; }
mpirun --version 2>/dev/null | grep -q 'Open MPI' || { has_mpi=false && missing 'Open MPI'; }

if $has_shared; then
    # `ten_minutes` is the long soak test, which `make soak` runs.
    set -- --include-ignored --skip ten_minutes
    $has_mpi || set -- "$@" --skip under_mpirun
    run -- "$@"
else
    run
    if $has_mpi; then run --test product -- --ignored under_mpirun; fi
fi
