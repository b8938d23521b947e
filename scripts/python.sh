#!/bin/sh
# Usage: python.sh COMMAND...
# Runs a command in a Python environment under target/, which it creates on first use.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
environment="$root/target/python"
requirements="$root/benches/requirements.txt"

if ! cmp -s "$requirements" "$environment/requirements.txt"; then
    sh "$root/scripts/setup.sh" python
    echo "Installing the Python packages of benches/requirements.txt into target/python." >&2
    python3 -m venv "$environment"
    "$environment/bin/pip" install --quiet -r "$requirements" >&2
    cp "$requirements" "$environment/requirements.txt"
fi
PATH="$environment/bin:$PATH" exec "$@"
