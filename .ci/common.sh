# shellcheck shell=bash
# What the scripts in this folder share. They read it from the project's root.
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_CLI_UI_LANGUAGE=en MSBUILDDISABLENODEREUSE=1

root=$([ "$(id -u)" -eq 0 ] || echo sudo)

test_packages=(gcc libc6-dev chromium mosquitto mosquitto-clients pulseaudio pulseaudio-utils libasound2-plugins)
release_packages=(curl git zip)
platform_packages=(jq gcc libc6-dev adduser libssl3 libasound2 qemu-user libc6-arm64-cross libstdc++6-arm64-cross wine wine64)
firmware_packages=(gcc libc6-dev arduino-core-avr gcc-avr avr-libc libsimavr-dev libelf-dev)

# Installs Debian's packages, unless all are there.
install_packages() {
  local missing=() package
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  [ "${#missing[@]}" -gt 0 ] || return 0
  $root apt-get update -qq
  $root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Runs a test command. It fails when a test fails or is skipped, and when none ran.
run_tests() {
  local log status=0 passed skipped
  log=$(mktemp)
  "$@" 2>&1 | tee "$log" || status=$?
  total() { grep -E '^(Passed|Failed|Skipped)!' "$log" | grep -oE "$1: +[0-9]+" | awk '{ sum += $2 } END { print sum + 0 }'; }
  passed=$(total Passed) || true
  skipped=$(total Skipped) || true
  echo "$passed passed, $(total Failed) failed, $skipped skipped"
  rm "$log"
  [ "$status" -eq 0 ] && [ "$passed" -gt 0 ] && [ "$skipped" -eq 0 ]
}
