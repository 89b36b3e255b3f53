#!/usr/bin/env bash
# Write the pinned requirements from pyproject.toml, for Python 3.11 and later, then check that
# they install with no compiler on every platform that we support. Needs uv.
# Pins that still satisfy it are kept; pass --upgrade to move them, or --check to change nothing.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

pin() {
  local file=$1
  shift
  grep -v '^-e' "$file" >"$scratch/pins" || true
  uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header \
    --no-annotate --output-file "$scratch/pins" "$@"
  { echo "# Made from pyproject.toml by tools/pin.sh." && echo "-e ." && cat "$scratch/pins"; } >"$file"
}

check() {
  grep -v '^-e' "$1" >"$scratch/pins"
  for platform in x86_64-pc-windows-msvc x86_64-apple-darwin aarch64-apple-darwin \
    x86_64-manylinux_2_28 aarch64-manylinux_2_28; do
    for python in 3.11 3.12 3.13 3.14; do
      uv pip compile "$scratch/pins" --quiet --only-binary :all: --python-platform $platform \
        --python-version $python >/dev/null ||
        { echo "$1 needs a compiler on $platform with Python $python." && exit 1; }
    done
  done
  echo "$1 has wheels for every platform."
}

if [ "${1:-}" != --check ]; then
  pin requirements.txt --extra test "$@"
  grep -v '^-e' requirements.txt >"$scratch/basic"
  pin requirements-dev.txt --extra test --extra teach --extra site --extra dev -c "$scratch/basic" "$@"
  pin benchmarks/requirements.txt --extra bench "$@"
fi
check requirements.txt
check requirements-dev.txt
