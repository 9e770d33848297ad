# shellcheck shell=bash
# What .ci/package and .ci/platforms share. Each takes a folder for the builds, so that the second need not build again.
source .ci/common.sh

# The compiler and MSBuild run too briefly to gain from profiling themselves.
export DOTNET_TieredPGO=0

# An emulator at a low priority, beside the tests, may take minutes to start.
patience_seconds=600

work=$(mktemp -d)
builds=$(realpath -m "${1:-$work/builds}")
started=()
own_compiler=

# The compiler server keeps running after a build. It is named, so that ending it disturbs no other build.
if [ -z "${SharedCompilationId-}" ]; then
  export SharedCompilationId=rotordaq-ci-$$
  own_compiler=$(dirname "$(realpath "$(command -v dotnet)")")/sdk/$(dotnet --version)/Roslyn/bincore/VBCSCompiler.dll
fi

clean_up() {
  [ "${#started[@]}" -eq 0 ] || kill "${started[@]}" 2>/dev/null || true
  [ -z "$own_compiler" ] || dotnet "$own_compiler" -shutdown "-pipename:$SharedCompilationId" >/dev/null || true
  cd /
  rm -rf "$work"
}
trap clean_up EXIT

step() { echo "[${SECONDS} s] $*"; }

fail() {
  echo "$0: $*" >&2
  exit 1
}

# Makes $builds/clone and $builds/release unless they are there. The folder is then this script's until it ends.
build_release() {
  mkdir -p "$builds"
  exec 8>"$builds/lock"
  flock 8
  [ ! -e "$builds/built" ] || return 0
  step "A fresh clone builds the release"
  rm -rf "$builds"/{origin.git,clone,release}

  # The working tree is committed apart, so that what is tried is what would be committed.
  git init -q --bare "$builds/origin.git"
  local origin=(git --git-dir "$builds/origin.git" --work-tree . -c user.name=ci -c user.email=ci@localhost -c commit.gpgsign=false)
  "${origin[@]}" add -A
  "${origin[@]}" commit -qm "Working tree"
  git clone -q "$builds/origin.git" "$builds/clone"

  # The compiler server must not inherit the lock.
  "$builds/clone/packaging/release" --quick "$builds/release" 8>&-
  touch "$builds/built"
}

# Sets $web_port and $broker_port to ports that are not in use, below those of the tests and of outgoing connections.
choose_ports() {
  while true; do
    web_port=$((10000 + RANDOM % 4000 * 2))
    broker_port=$((web_port + 1))
    grep -qsE ":($(printf '%04X|%04X' "$web_port" "$broker_port")) " /proc/net/tcp /proc/net/tcp6 || return 0
  done
}

# start NAME COMMAND...: runs it in the background as $process, with its output in $log.
start() {
  log=$work/$1.log
  "${@:2}" >"$log" 2>&1 &
  process=$!
  started+=("$process")
}

has_ended() { [ ! -d "/proc/$process" ]; }

# wait_for COMMAND...: repeats it until it succeeds. It fails if the process that was started last ends first.
wait_for() {
  local deadline=$((SECONDS + patience_seconds)) last_try=false
  until "$@" >/dev/null 2>&1; do
    if $last_try; then
      cat "$log" >&2
      fail "This never came true: $*"
    fi
    if has_ended || [ "$SECONDS" -gt "$deadline" ]; then
      last_try=true
    fi
    sleep 0.5
  done
}

# Waits for the process that was started last, which must end without an error.
ends_cleanly() {
  wait_for has_ended
  local status=0
  wait "$process" || status=$?
  unset 'started[-1]'
  [ "$status" -eq 0 ] || { cat "$log" >&2; fail "The program ended with status $status."; }
}

stop() {
  kill "$process"
  ends_cleanly
}

get() { curl -fsS --noproxy '*' --max-time "$patience_seconds" "http://127.0.0.1:$web_port/$1"; }

plotly=$(grep -oP 'Plotly.Blazor" Version="\K[^"]+' Directory.Packages.props)

# The console serves its page, and every script and style that the page needs.
check_console() {
  local files file
  files=$(get "" | grep -oE '(assets|_content|_framework)/[^"]+')
  for file in $files "_content/Plotly.Blazor/plotly-interop-$plotly.js"; do
    get "$file" >/dev/null
  done
}
