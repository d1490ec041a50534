#!/bin/sh
# Installs the last commit from its git URL, and then the wheel that this built. Each goes into a new virtual
# environment outside the checkout, and runs the README's Python example there.
set -eu
cd "$(dirname "$0")/.."
url="git+file://$PWD@$(git rev-parse HEAD)"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
sed -n '/^```python$/,/^```$/{/^```/!p}' README.md >"$work/example.py"

# The folder is apart from the checkout's builds, because cargo would take the clone's crates for the checkout's.
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}/wheel")
export CARGO_TARGET_DIR MATURIN_PEP517_ARGS="--profile dev"
rm -rf "$CARGO_TARGET_DIR/wheels"
cd "$work"

check() {
    echo "From $1"
    python3 -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check --no-cache-dir "$2"
    "$1/bin/python" example.py
}

check git "$url"
check wheel "$CARGO_TARGET_DIR"/wheels/spinney-*-abi3-*.whl
