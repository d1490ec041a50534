#!/bin/sh
# Usage: compatibility.sh COMMIT...   Checks that what users wrote against each of these releases still works:
# its C and C++ examples, compiled with its headers, on today's shared library, and its engine/tests, unchanged,
# against today's crate. Everything is built in the dev profile, from what `make test` has built already.
set -eu

target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
work=$target/compatibility
library=$work/prefix/lib
unset LD_LIBRARY_PATH MAKEFLAGS

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

[ $# -gt 0 ] || fail "no release was named"
for release in "$@"; do
    git rev-parse --quiet --verify "$release^{commit}" >/dev/null ||
        fail "$release is not a commit of this clone. A shallow clone needs \`git fetch --unshallow\`"
done

make --silent install CARGO_PROFILE=dev PREFIX="$work/prefix" DESTDIR=
cargo test --locked --workspace --no-run --message-format=json-render-diagnostics >"$work/artifacts.json"
cargo tree --locked -p spinney --depth 1 --prefix none >"$work/dependencies"

# The library that today's engine/tests link as the crate $1. Other versions of it may have been built too, and
# unoptimised copies for build scripts.
rlib() {
    version=$(sed -n "s/^$1 v\([^ ]*\).*/\1/p" "$work/dependencies")
    grep -F "#$1@$version\"" "$work/artifacts.json" | grep -v '"opt_level":"0"' | grep -o '[^"]*\.rlib' || true
}

# `run_tests SOURCE NAME` builds and runs one test program of the release in $old. It calls rustc itself, since
# cargo would build the whole engine again for a package outside the workspace.
run_tests() {
    program=$work/programs/$release-$2
    set -- "$1" --crate-name "$2" -o "$program"
    for crate in spinney flate2 proptest rand rand_chacha rayon tempfile; do
        path=$(rlib $crate)
        [ -f "$path" ] || fail "the workspace must build one library named $crate, and built: $path"
        set -- "$@" --extern "$crate=$path"
    done
    CARGO_MANIFEST_DIR=$old/engine rustc "$@" --test --edition 2024 --cap-lints allow -L dependency="$target/debug/deps" \
        -C opt-level=1 -C debug-assertions -C incremental="$work/incremental/$release"
    (cd "$old/engine" && "$program" --quiet) || fail "a test of $release"
}

for release in "$@"; do
    release=$(git rev-parse --short "$release^{commit}")
    old=$work/$release
    rm -rf "$old"
    mkdir -p "$old" "$work/programs"
    git archive "$release" include ffi/examples engine/tests examples | tar -x -C "$old"

    for example in "$old"/ffi/examples/*.c "$old"/ffi/examples/*.cpp; do
        echo "$release: ${example#"$old"/}"
        case $example in
        *.c) compiler='cc -std=c99' ;;
        *) compiler='g++ -std=c++17 -pthread' ;;
        esac
        $compiler "$example" -I "$old/include" -L "$library" -Wl,-rpath,"$library" -lspinney -lm -o "$old/example"
        (cd "$old" && ./example >log 2>&1) || { cat "$old/log" >&2 && fail "$example"; }
    done

    # As for cargo, a test program is a file in tests/, or a folder there with a main.rs.
    for source in "$old"/engine/tests/*/main.rs "$old"/engine/tests/*.rs; do
        echo "$release: ${source#"$old"/}"
        run_tests "$source" "$(basename "${source%/main.rs}" .rs)"
    done
done
echo "The examples and tests of $* still pass"
