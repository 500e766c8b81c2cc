#!/bin/sh
# Regenerates the series, tables and figures of the five papers. See docs/papers.md.
#
#   examples/papers/run.sh [FOLDER [PAPER...]]
#
# FOLDER is build/papers by default. The papers are akinboro, kumari, ahmad, ningsi and odetunde.
# The program is $EPISERIES, else episeries on the PATH, else the one that `make build` made.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
program=${EPISERIES:-$(command -v episeries || echo "$here/../../build/episeries")}
folder=${1:-build/papers}
if [ $# -gt 0 ]; then shift; fi
if [ $# -eq 0 ]; then set -- akinboro kumari ahmad ningsi odetunde; fi

# series NAME ARGUMENTS... writes NAME.txt and NAME.tex.
series() {
  name=$out/$1
  shift
  "$program" series "$@" --format table -o "$name.txt"
  "$program" series "$@" -o "$name.tex"
}

# compare NAME ARGUMENTS... writes NAME.md, NAME.tex, NAME.svg and NAME.html.
compare() {
  name=$out/$1
  shift
  "$program" compare "$@" -o "$name.md" --plot "$name.svg" --report "$name.html"
  "$program" compare "$@" -o "$name.tex"
}

akinboro() {
  for model in sir sir-vital; do
    series "$model-recurrence" "akinboro-$model" --recurrence
    series "$model-functionals" "akinboro-$model" --recurrence --method vim:3
    series "$model-dtm4" "akinboro-$model" --method dtm:4 --digits 12
    for n in 1 2 3; do series "$model-vim$n" "akinboro-$model" --method "vim:$n" --digits 12; done
    compare "$model-errors" "akinboro-$model" --method dtm:4 --method vim:3
  done
}

kumari() {
  series recurrence kumari-sir --recurrence
  series dtm3 kumari-sir --method dtm:3
  compare errors kumari-sir --method dtm:3 --method rk4:0.2
  compare audit-dtm kumari-sir --table "$here/tables/kumari-dtm.csv" --reference dtm:3
  compare audit-rk4 kumari-sir --table "$here/tables/kumari-rk4.csv" --reference rk4:0.2
}

ahmad() {
  for model in sis si; do
    if [ "$model" = sis ]; then order=12; else order=20; fi
    series "$model-recurrence" "ahmad-$model" --recurrence
    series "$model-symbolic" "ahmad-$model" --method dtm:3 --symbolic
    series "$model-dtm$order" "ahmad-$model" --method "dtm:$order" --digits 12
    compare "$model-errors" "ahmad-$model" --method dtm:3 --method dtm:5 --method "dtm:$order"
  done
  compare si-past-the-radius ahmad-si --method dtm:20 --method pade:5/5 --to 3 --every 0.25
}

ningsi() {
  series functionals ningsi-tb --recurrence --method vim:1
  series functionals-exp ningsi-tb --recurrence --method vim-exp:1
  for n in 1 2 3 4 5; do series "vim$n" ningsi-tb --method "vim:$n" --digits 12; done
  series vim-exp1 ningsi-tb --method vim-exp:1 --digits 12
  compare errors ningsi-tb --method vim:1 --method vim:3 --method vim:5 --method vim-exp:2
}

odetunde() {
  series recurrence odetunde-siqrm --recurrence
  series dtm5 odetunde-siqrm --method dtm:5 --digits 10
  series pade20 odetunde-siqrm --method pade:20/20 --digits 10
  compare errors odetunde-siqrm --method dtm:50 --method pade:20/20 --method rk4:0.01
}

for paper in "$@"; do
  case $paper in
    akinboro | kumari | ahmad | ningsi | odetunde) ;;
    *) echo "error: no paper is named $paper" >&2 && exit 2 ;;
  esac
  out=$folder/$paper
  mkdir -p "$out"
  "$paper"
  echo "wrote $out"
done
