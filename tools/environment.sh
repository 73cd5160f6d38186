# shellcheck shell=bash
# Sourced from the project's root. Sets `cache`, and `venv` with the Python packages installed.

# A clean build takes many minutes, so builds and tools live where they outlast the checkout.
cache="${XDG_CACHE_HOME:-$HOME/.cache}/wavecone"
venv="$cache/venv"

# The copy of the list is made last, so an interrupted installation is done again.
if ! cmp -s tools/requirements.txt "$venv/requirements.txt" || [[ ! -x $venv/bin/python ]]; then
    echo "Installing tools/requirements.txt into $venv" >&2
    python3 -m venv --clear "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check -r tools/requirements.txt
    cp tools/requirements.txt "$venv/"
fi
