# shellcheck shell=bash

# The console needs libssl, which Debian has for no cross-compiler. Arm's own is fetched once, with lists of its own.
fetch_arm_libssl() {
  local cache=${XDG_CACHE_HOME:-$HOME/.cache}/rotordaq-ci
  arm_libssl=$cache/libssl3-arm64
  [ ! -d "$arm_libssl" ] || return 0
  mkdir -p "$cache" apt/{lists,archives}/partial
  touch apt/status
  local apt=(
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Acquire::Languages=none
    -o APT::Sandbox::User="$(id -un)"
    -o Dir::State="$work/apt" -o Dir::State::status="$work/apt/status" -o Dir::Cache="$work/apt"
  )
  "${apt[@]}" update
  "${apt[@]}" download libssl3
  local unpacked
  unpacked=$(mktemp -d -p "$cache")
  dpkg-deb -x libssl3_*_arm64.deb "$unpacked"
  mv -T "$unpacked" "$arm_libssl" || rm -r "$unpacked"
}

try_arm() {
  fetch_arm_libssl
  mkdir arm arm-user
  tar -C arm -xf "$builds"/release/*-linux-arm64.tar
  local arm=(
    qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=$arm_libssl/usr/lib/aarch64-linux-gnu"
    arm/rotordaq/rotordaq
  )
  check_recording "${arm[@]}"
  check_job "${arm[@]}"

  cp station.json arm-user
  choose_ports
  start arm "${arm[@]}" open --folder arm-user --no-browser --web-port "$web_port" --port "$broker_port"
  wait_for grep -q 'in a browser' "$log"
  wait_for reads_the_rig
  check_console
  stop

  # It cannot be installed here, but it must hold the same program.
  dpkg-deb --fsys-tarfile "$builds"/release/*_arm64.deb | tar -xO ./usr/lib/rotordaq/rotordaq | cmp - arm/rotordaq/rotordaq
}
