#!/bin/sh
# Installs to a temporary prefix and, outside the checkout, builds and runs the examples, the C++ wrapper's test
# and the README's programs, in each way that docs/c.md offers.
set -eu

checkout=$PWD
built=$(realpath -m "${CARGO_TARGET_DIR:-target}/debug")
scratch=$(realpath "$(mktemp -d)")
trap 'rm -rf "$scratch"' EXIT
prefix="$scratch/a prefix"
strict='-Wall -Wextra -pedantic -Werror'
unset LD_LIBRARY_PATH MAKEFLAGS DESTDIR
export PKG_CONFIG_PATH="$prefix/lib/pkgconfig"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

in_checkout() { make --silent -C "$checkout" CARGO_PROFILE=dev "$@"; }

# Runs a command, and shows its output only if it fails.
quietly() {
    "$@" >"$scratch/log" 2>&1 || { cat "$scratch/log" >&2 && fail "$*"; }
}

# `compile SOURCE OPTIONS ARGUMENT...` runs the compiler for SOURCE's language, with what pkg-config gives for OPTIONS.
compile() {
    case $1 in
    *.c | *.c.o) compiler='cc -std=c99' ;;
    *) compiler='g++ -std=c++17 -pthread' ;;
    esac
    # shellcheck disable=SC2086 # One word for each option.
    flags=$(pkg-config $2)
    source=$1
    shift 2
    # pkg-config escapes the space in the prefix for a shell to read.
    eval "$compiler $strict \"\$source\" $flags \"\$@\""
}

# `run shared|static PROGRAM` checks which library PROGRAM took, and runs it.
run() {
    linked=static
    if readelf -d "$2" | grep -q 'NEEDED.*\[libspinney\.so\.0\]'; then linked=shared; fi
    [ "$linked" = "$1" ] || fail "$2 took the $linked library"
    quietly "./$2"
}

cp -R ffi/examples tests/install/* "$scratch"
cd "$scratch"

echo "Installing, to a relative prefix with a space in it"
in_checkout install PREFIX="$(realpath -m --relative-to="$checkout" "$prefix")"
[ "spinney $(pkg-config --modversion spinney)" = "$("$prefix/bin/spinney" --version)" ] || fail "the versions differ"
if nm -g --defined-only "$prefix/lib/libspinney.a" | grep ' ' | grep -v ' spinney_'; then
    fail "the static library exports the symbols above"
fi
# The wrapper's copies share a handle, so it needs no _clone.
for function in $(nm -D --defined-only "$prefix/lib/libspinney.so" | sed -n '/_clone$/d; s/.* spinney_/spinney_/p'); do
    grep -qw "$function" "$prefix/include/spinney.hpp" || fail "spinney.hpp lacks $function"
done

for example in examples/*.c examples/*.cpp wrapper.cpp; do
    echo "pkg-config and valgrind: $example"
    compile "$example" '--cflags spinney' -c -o "$example.o"
    compile "$example.o" '--libs spinney' -lm -o shared
    run shared shared
    compile "$example.o" '--libs spinney-static' -o static
    run static static
    compile "$example.o" '--static --libs spinney' -static -Wl,--fatal-warnings -o wholly-static
    run static wholly-static
    quietly valgrind --quiet --error-exitcode=1 --fair-sched=try --leak-check=full ./shared
done

echo "Beside the program's own GMP, and another Rust library"
(cd "$checkout" && rustc --edition 2024 --crate-type staticlib "$scratch/neighbour.rs" --out-dir "$scratch")
for gmp in -lgmp -l:libgmp.a; do
    compile neighbours.c '--cflags --libs spinney-static' libneighbour.a "$gmp" -o neighbours
    run static neighbours
done
compile neighbours.c '--cflags spinney' libneighbour.a -l:libgmp.a "$prefix/lib/libspinney.a" \
    -lpthread -ldl -lm -o neighbours
run static neighbours
compile neighbours.c '--cflags --libs spinney' libneighbour.a -lgmp -lpthread -ldl -lm -o neighbours
run shared neighbours

echo "In a host that forks, refuses threads and changes the floating-point state"
compile host.cpp '--cflags spinney' -c -o host.o
compile host.o '--libs spinney' libneighbour.a -ldl -o host
run shared host
# The installed libraries hide their copy of Rust's standard library. Cargo's archive shares it, hook and all.
compile host.o '--cflags spinney' "$built/libspinney_ffi.a" libneighbour.a -ldl -o host
quietly ./host panic_hook

echo "The README's programs"
for language in rust cpp text; do
    sed -n "/^\`\`\`$language\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$checkout/README.md" >"readme.$language"
done
(cd "$checkout" && rustc --edition 2024 -D warnings "$scratch/readme.rust" -o "$scratch/readme-rust" \
    --extern spinney="$built/libspinney.rlib" -L dependency="$built/deps")
compile readme.cpp '--cflags --libs spinney' -o readme-cpp
for language in rust cpp; do
    "./readme-$language" >"$language.out"
    [ -s readme.text ] && cmp readme.text "$language.out" ||
        fail "the README's $language program printed $(cat "$language.out")"
done

echo "CMake, after moving the installation"
mv "$prefix" "$scratch/moved prefix"
quietly cmake -S . -B cmake -DCMAKE_PREFIX_PATH="$scratch/moved prefix"
quietly cmake --build cmake --parallel 2
for example in examples/*.c examples/*.cpp; do
    name=$(basename "${example%.*}")
    run shared "cmake/$name-spinney"
    run static "cmake/$name-static"
done

echo "DESTDIR, and uninstalling"
in_checkout install PREFIX="$prefix" DESTDIR="$scratch/stage"
[ ! -e "$prefix" ] || fail "DESTDIR was ignored"
diff -r "$scratch/moved prefix" "$scratch/stage$prefix" || fail "DESTDIR changed what is installed"
touch "$scratch/stage$prefix/lib/libother.so"
in_checkout uninstall PREFIX="$prefix" DESTDIR="$scratch/stage"
left=$(find stage ! -type d -printf '%f\n')
[ "$left" = libother.so ] || fail "after uninstalling, the files are: $left"
echo "The installation works"
