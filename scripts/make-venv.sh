#!/usr/bin/env bash
# Makes .venv with the Python tools of requirements-dev.txt, unless it is up to date.
set -euo pipefail
cd "$(dirname "$0")/.."

# The system's Python is the one whose headers python3-dev holds.
python=${PYTHON:-/usr/bin/python3}
command -v "$python" >/dev/null || python=python3

# A virtual environment works only in the folder, and with the Python, that it was made for.
home="$PWD $("$python" --version)"
if [[ $(cat .venv/home 2>/dev/null) != "$home" ]]; then
  "$python" -m venv --clear .venv
  echo "$home" >.venv/home
fi
if ! cmp -s requirements-dev.txt .venv/requirements-dev.txt; then
  echo "Installing the Python tools into .venv"
  .venv/bin/python -m pip install --quiet --disable-pip-version-check -r requirements-dev.txt
  cp requirements-dev.txt .venv/
fi
