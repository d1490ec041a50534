#!/bin/sh
# `build.sh FOLDER` builds the C++ drivers into FOLDER/examples, against the shared library that cargo built in FOLDER.
# The Makefile runs this from the top of the repository. SYLVAN may be the prefix of an installed Sylvan.
set -eu

out=$1/examples
mkdir -p "$out"
ln -sf ../libspinney_ffi.so "$out/libspinney.so.0"

compile() {
    name=$1 source=$2
    shift 2
    c++ -std=c++17 -O2 -Wall -Wextra -pthread -o "$out/$name" "bench/drivers/$source" "$@"
}

# shellcheck disable=SC2016 # The variable is the loader's.
with_spinney() { compile "$@" -Werror -Iinclude "$out/libspinney.so.0" '-Wl,-rpath,$ORIGIN'; }

with_spinney host host.cpp
with_spinney workloads-spinney workloads.cpp -DENGINE='"on_spinney.hpp"'
compile workloads-buddy workloads.cpp -DENGINE='"on_buddy.hpp"' -Werror -lbdd

# `make bench` takes a missing driver to mean that there is no Sylvan.
rm -f "$out/workloads-sylvan"
if [ -n "${SYLVAN:-}" ]; then
    export PKG_CONFIG_PATH='' PKG_CONFIG_LIBDIR="$SYLVAN/lib/pkgconfig:$SYLVAN/lib64/pkgconfig"
    pkg-config --exists sylvan || { echo "There is no lib/pkgconfig/sylvan.pc in SYLVAN=$SYLVAN" >&2 && exit 1; }
fi
if pkg-config --exists sylvan; then
    # shellcheck disable=SC2046 # One word for each flag.
    compile workloads-sylvan workloads.cpp -DENGINE='"on_sylvan.hpp"' \
        -DSYLVAN_VERSION="\"$(pkg-config --modversion sylvan)\"" \
        -isystem "$(pkg-config --variable=includedir sylvan)" $(pkg-config --cflags --libs sylvan) \
        -Wl,-rpath,"$(pkg-config --variable=libdir sylvan)"
else
    echo "Sylvan is skipped: pkg-config does not find it. SYLVAN=PREFIX names where it is installed."
fi
