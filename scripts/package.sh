#!/usr/bin/env bash
# Puts an sdist, a self-contained wheel and a .deb in dist/. The last two share one build.
# Usage: package.sh BUILD_FOLDER
set -euo pipefail
cd "$(dirname "$0")/.."
build=$1
export PATH="$PWD/.venv/bin:$PATH"

rm -rf dist/episeries[-_]* "$build/plain-wheel"
python -m build --quiet --no-isolation --sdist --outdir dist
SKBUILD_BUILD_DIR=$build python -m build --no-isolation --wheel --outdir "$build/plain-wheel"
auditwheel repair --wheel-dir dist "$build"/plain-wheel/*.whl

if command -v dpkg-shlibdeps >/dev/null; then
  # The library folder depends on the prefix, so it is chosen again.
  cmake -S . -B "$build" --log-level=WARNING -DCMAKE_INSTALL_PREFIX=/usr -UCMAKE_INSTALL_LIBDIR
  cmake --build "$build" --target episeries_cli episeries_shared
  cpack --config "$build/CPackConfig.cmake" -B "$build/deb"
  mv "$build"/deb/*.deb dist/
else
  echo "note: this system has no dpkg, so there is no .deb" >&2
fi
ls -l dist
