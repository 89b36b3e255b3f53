#!/usr/bin/env bash
# Write the pinned requirements from pyproject.toml, for Python 3.11 and later. Needs uv.
# Pins that still satisfy it are kept; pass --upgrade to move them.
set -euo pipefail
cd "$(dirname "$0")/.."

pin() {
  local file=$1 pins
  shift
  pins=$(mktemp)
  grep -v '^-e' "$file" >"$pins" || true
  uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header \
    --no-annotate --output-file "$pins" "$@"
  { echo "# Made from pyproject.toml by tools/pin.sh." && echo "-e ." && cat "$pins"; } >"$file"
  rm "$pins"
}

pin requirements.txt --extra test "$@"
basic=$(mktemp)
trap 'rm "$basic"' EXIT
grep -v '^-e' requirements.txt >"$basic"
pin requirements-dev.txt --extra test --extra teach --extra site --extra dev -c "$basic" "$@"
pin benchmarks/requirements.txt --extra bench "$@"
