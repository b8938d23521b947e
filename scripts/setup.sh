#!/bin/sh
# Usage: setup.sh NEED...   where each NEED is build, python, solvers or browser.
# Installs what is missing with apt on Debian and its relatives. Elsewhere it names what is missing.
set -eu

missing=""
packages=""

lacks() {
    missing="${missing:+$missing, }$1"
    packages="$packages $2"
}

has() {
    command -v "$1" >/dev/null 2>&1
}

# A missing libclang would otherwise show only after the long C++ build of HiGHS.
has_libclang() {
    for folder in ${LIBCLANG_PATH:-} /usr/lib /usr/lib64 /usr/lib/*-linux-* /usr/lib*/llvm*/lib* /usr/local/lib \
        /opt/homebrew/opt/llvm/lib /Library/Developer/CommandLineTools/usr/lib \
        /Applications/Xcode.app/Contents/Developer/Toolchains/*/usr/lib; do
        for file in "$folder"/libclang.so* "$folder"/libclang-[0-9]*.so* "$folder"/libclang.dylib; do
            [ -e "$file" ] && return 0
        done
    done
    return 1
}

for need in "$@"; do
    case "$need" in
    build)
        has cargo || { echo "error: Rust is missing; install version 1.95 or later with rustup" >&2; exit 1; }
        has c++ || lacks "a C++ compiler" g++
        has cmake || lacks cmake cmake
        has_libclang || lacks libclang libclang1
        ;;
    python) python3 -c "import ensurepip" 2>/dev/null || lacks "Python 3 with venv" python3-venv ;;
    solvers)
        has glpsol || lacks GLPK glpk-utils
        has cbc || lacks CBC coinor-cbc
        ;;
    browser) has chromium || has chromium-browser || has google-chrome || lacks Chromium chromium ;;
    *) echo "error: unknown need: $need" >&2; exit 2 ;;
    esac
done
[ -n "$missing" ] || exit 0

as_root=""
[ "$(id -u)" -eq 0 ] || as_root=sudo
if ! has apt-get || { [ -n "$as_root" ] && ! has sudo; }; then
    echo "error: missing: $missing. Install them with your package manager, then run this again." >&2
    exit 1
fi

echo "Missing: $missing. Updating the package lists." >&2
$as_root apt-get update -qq >&2
case "$packages" in *libclang1*)
    # The package's name carries the version that the distribution uses by default.
    version=$(apt-cache depends libclang-dev | sed -n 's/.*libclang-\([0-9]*\)-dev.*/\1/p' | head -n 1)
    packages=$(echo "$packages" | sed "s/libclang1/libclang1-$version/")
    ;;
esac
echo "Installing:$packages" >&2
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages >&2
