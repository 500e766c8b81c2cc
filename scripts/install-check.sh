#!/usr/bin/env bash
# Installs episeries in each supported way, and uses each from a folder outside the checkout.
# Everything that it installs is removed again. Run scripts/package.sh first.
# Usage: install-check.sh PACKAGE_BUILD_FOLDER [wheel|deb|cmake|git ...]
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
build=$(cd "$1" && pwd)
shift
(($# > 0)) || set -- wheel deb cmake git

work=$(mktemp -d)
has_installed_deb=false
as_root() { if (($(id -u) == 0)); then "$@"; else sudo "$@"; fi; }
remove_deb() {
  if $has_installed_deb; then as_root dpkg --purge episeries; fi
  has_installed_deb=false
}
trap 'remove_deb; rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH LD_LIBRARY_PATH

# The final-size equation of the model sir gives S = 59.447768...
final_size='59\.4477'

# expect PATTERN COMMAND...
expect() {
  local pattern=$1 output
  shift
  output=$("$@")
  if ! grep -q -- "$pattern" <<<"$output"; then
    printf 'error: %s printed\n%s\nwithout %s\n' "$*" "$output" "$pattern" >&2
    exit 1
  fi
}

check_program() {
  "$@" models sir >my-model.epi
  expect "$final_size" "$@" solve my-model.epi --at 1000 --report report.html
  expect "$final_size" "$@" solve my-model.epi --at 1000 --method bdf
  expect '-2997/10000' "$@" series my-model.epi --method dtm:1
}

# check_python_install FOLDER REQUIREMENT
check_python_install() {
  "$root/.venv/bin/python" -m venv "$1"
  "$1/bin/python" -m pip install --quiet --disable-pip-version-check "$2"
  expect "$final_size" "$1/bin/python" -c \
    'import episeries; print(episeries.load("sir").solve([1000])["S"][0])'
  check_program "$1/bin/episeries"
  check_program "$1/bin/python" -m episeries
}

check_wheel() {
  check_python_install "$work/wheel" "$(echo "$root"/dist/episeries-*.whl)"
  # These are on every system that the wheel's manylinux tag admits.
  local common='linux-vdso|ld-linux|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+|z)\.so' needed
  needed=$(ldd "$work"/wheel/lib/python*/site-packages/episeries/{_core*.so,bin/episeries})
  if grep -vE "$common|$work/wheel/" <<<"$needed"; then
    echo "error: the wheel needs those libraries from outside itself" >&2
    exit 1
  fi
}

check_git() {
  check_python_install "$work/git" "git+file://$root@$(git -C "$root" rev-parse HEAD)"
}

# Builds the project of docs/install.md. Arguments go to CMake.
check_cmake_project() {
  rm -rf project && mkdir project
  code_block() { awk -v start="\`\`\`$1" '$0 == "```" { on = 0 } on; $0 == start { on = 1 }'; }
  code_block cmake <"$root/docs/install.md" >project/CMakeLists.txt
  code_block cpp <"$root/docs/install.md" >project/main.cpp
  cmake -S project -B project/build "$@" >/dev/null
  cmake --build project/build >/dev/null
  expect "$final_size" project/build/final_size
}

check_cmake() {
  cmake --install "$build" --prefix "$work/prefix" >/dev/null
  check_program "$work/prefix/bin/episeries"
  check_cmake_project -DCMAKE_PREFIX_PATH="$work/prefix"
}

check_deb() {
  local deb
  deb=$(echo "$root"/dist/episeries_*.deb)
  expect libflint dpkg-deb --field "$deb" Depends
  if dpkg-query --status episeries >/dev/null 2>&1; then
    echo "note: a package episeries is installed already, so this one is only unpacked" >&2
    dpkg-deb --extract "$deb" "$work/deb"
    check_program "$work/deb/usr/bin/episeries"
    return
  fi
  has_installed_deb=true
  as_root dpkg --install "$deb"
  check_program /usr/bin/episeries
  check_cmake_project
  remove_deb
}

for way in "$@"; do
  echo "Checking the install by $way"
  "check_$way"
  echo "ok: $way"
done
