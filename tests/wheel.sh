#!/bin/sh
# Installs the package in two new virtual environments, from a wheel of the checkout and from the git URL of its last
# commit, and runs the README's Python example in each.
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Both builds share the dependencies that are already compiled, in the profile that the tests use.
CARGO_TARGET_DIR=$(cd "$checkout" && mkdir -p "${CARGO_TARGET_DIR:-target}" && cd "${CARGO_TARGET_DIR:-target}" && pwd)
export CARGO_TARGET_DIR MATURIN_PEP517_ARGS="--profile dev" PIP_DISABLE_PIP_VERSION_CHECK=1
sed -n '/^```python$/,/^```$/{/^```/!p}' "$checkout/README.md" >example.py

echo "From a wheel"
python3 -m venv wheel
wheel/bin/pip wheel --quiet --no-deps --wheel-dir dist "$checkout"
wheel/bin/pip install --quiet dist/spinney-*-abi3-*.whl
wheel/bin/python example.py

echo "From a git URL"
python3 -m venv url
url/bin/pip install --quiet "git+file://$checkout@$(git -C "$checkout" rev-parse HEAD)"
url/bin/python example.py
