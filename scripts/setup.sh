#!/bin/sh
# Installs what the build needs and the machine lacks. Arguments are further tools, or rustup components.
# The Makefile runs this, with cargo's own folder on the PATH.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

install_packages() {
    if ! has apt-get; then
        echo "Please install these, or your system's equivalents: $*" >&2
        exit 1
    fi
    echo "Installing $*"
    sudo=
    [ "$(id -u)" = 0 ] || sudo=sudo
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

rust_is_recent() {
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$(dirname "$0")/../Cargo.toml")
    found=$(cargo --version 2>/dev/null | cut -d ' ' -f 2)
    [ -n "$found" ] && printf '%s\n' "$needed" "$found" | sort -C -V
}

# GMP, MPFR and MPC are built from source, which takes a C compiler and m4.
missing=
has m4 || missing="$missing m4"
has cc || missing="$missing gcc"
echo '#include <stdio.h>' | cc -E - >/dev/null 2>&1 || missing="$missing libc6-dev"
# shellcheck disable=SC2086 # One word for each package.
[ -z "$missing" ] || install_packages $missing

if ! rust_is_recent; then
    if has rustup; then
        rustup toolchain install stable --profile minimal
        # For this folder only, so that other projects keep their toolchain.
        rustup override set stable
    else
        { has curl && [ -d /etc/ssl/certs ]; } || install_packages curl ca-certificates
        echo "Installing Rust with rustup"
        installer=$(curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs)
        echo "$installer" | sh -s -- -y --profile minimal --no-modify-path
    fi
fi

for component in "$@"; do
    case $component in
    # One test needs it, and shows as ignored on a system that has neither it nor apt-get.
    mpirun) has mpirun || ! has apt-get || install_packages openmpi-bin ;;
    git | g++ | cmake | pkg-config | valgrind) has "$component" || install_packages "$component" ;;
    time) env time -f '' true 2>/dev/null || install_packages time ;;
    venv) python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv ;;
    buddy) echo '#include <bdd.h>' | cc -E - >/dev/null 2>&1 || install_packages libbdd-dev ;;
    gmp) echo '#include <gmp.h>' | cc -E - >/dev/null 2>&1 || install_packages libgmp-dev ;;
    *) cargo "${component#rust}" --version >/dev/null 2>&1 || rustup component add "$component" ;;
    esac
done
