#!/bin/sh
# Set up a virtual environment in .venv, and run the quick tests. Any arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."

python3 -m venv .venv
.venv/bin/python -m pip install -qU pip
.venv/bin/python -m pip install -qe ".[test]"
exec .venv/bin/python -m pytest -n 2 "$@"
