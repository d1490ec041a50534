#!/bin/sh
# Runs a circuit in each way that cargo delivers Spinney: `cargo install --git`, a git dependency, and the output
# of `cargo package`. All three start from the last commit, so a file that was never committed is missed here too.
set -eu

url=file://$PWD
commit=$(git rev-parse HEAD)
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}/packages")
export CARGO_TARGET_DIR
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# One profile for every build, so that they share their dependencies.
build() {
    cargo "$@" --quiet --config profile.dev.opt-level=0 --config profile.dev.debug=false \
        --config 'profile.dev.package."*".debug-assertions=false'
}

# The amplitude of 11 in a Bell pair is the root of one half.
expect_bell_pair() {
    "$@" >output
    grep -q '7\.\?07106781186' output || fail "$1 printed $(cat output)"
}

git clone --quiet "$url" clone
git -C clone checkout --quiet "$commit"
cp clone/examples/bell.qasm .

echo "cargo install --git"
build install --debug --locked --git "$url" --rev "$commit" --root from-git
expect_bell_pair from-git/bin/spinney simulate bell.qasm --amplitude 11 --json

echo "A crate that depends on the engine by its URL"
cargo new --quiet --vcs none dependent
echo "spinney = { git = \"$url\", rev = \"$commit\" }" >>dependent/Cargo.toml
cp clone/Cargo.lock dependent
cat >dependent/src/main.rs <<'END'
use spinney::quantum::{Circuit, Options};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let state = Circuit::open("bell.qasm")?.simulate(&Options::new())?;
    println!("{:?}", state.largest(1)?[0].1.to_decimal());
    Ok(())
}
END
expect_bell_pair build run --manifest-path dependent/Cargo.toml

echo "cargo package"
libraries='spinney spinney-core spinney-quantum spinney-markov'
# shellcheck disable=SC2046,SC2086 # One word for each option.
build package --manifest-path clone/Cargo.toml --locked --no-verify $(printf ' -p %s' $libraries spinney-cli)
for crate in $libraries spinney-cli; do
    package=$crate-$version
    tar -xmzf "$CARGO_TARGET_DIR/package/$package.crate"
    for file in README.md LICENSE-MIT LICENSE-APACHE; do
        cmp "clone/$file" "$package/$file" || fail "$package lacks $file"
    done
done
rm -rf clone
# The packaged libraries stand in for those that a registry would serve.
for crate in $libraries; do
    echo "patch.crates-io.$crate.path = '$scratch/$crate-$version'"
done >patches.toml
build build --manifest-path "spinney-cli-$version/Cargo.toml" --config patches.toml
expect_bell_pair "$CARGO_TARGET_DIR/debug/spinney" simulate bell.qasm --amplitude 11 --json
echo "All three ran the circuit"
