#!/usr/bin/env bash
# Installs the Python package as a user does, from a wheel and from the git URL of this checkout's last commit,
# and maps the built-in city with each. It builds the crate twice more, so tools/test.sh leaves it out.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

check() {
    python3 -m venv --clear venv
    venv/bin/pip install --quiet "$1"
    venv/bin/pip freeze
    venv/bin/python -I -c '
import wavecone
coverage = wavecone.radio_map(wavecone.load("city"), samples=20_000, resolution=40)
print(coverage)
assert (coverage.path_gain > 0).mean() > 0.1'
}

python3 -m pip wheel --quiet --no-deps "$root"
check wavecone-*-abi3-*.whl
check "git+file://$root"
