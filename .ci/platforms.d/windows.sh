# shellcheck shell=bash

# Without the last variable, .NET itself crashes under Wine 8.
wine_environment=(
  env -u DOTNET_ROOT -u DISPLAY -u WAYLAND_DISPLAY "WINEPREFIX=$work/wine" WINEDEBUG=-all
  'WINEDLLOVERRIDES=mscoree=;mshtml=;winemenubuilder.exe=d' DOTNET_EnableWriteXorExecute=0
)

# It ends the programs of this script's own Wine folder, and no others.
stop_wine() {
  [ -d "$work/wine" ] || return 0
  "${wine_environment[@]}" wineserver -k || true
  "${wine_environment[@]}" wineserver -w || true
}

# The rig is on COM9, and the browser only notes its address.
prepare_wine() {
  gcc -shared -fPIC -o modem-lines.so modem-lines.c
  printf '#!/bin/sh\necho "$1" >>"%s"\n' "$work/browsed" >browser
  chmod +x browser
  cat >wine.reg <<REGISTRY
REGEDIT4

[HKEY_LOCAL_MACHINE\\Software\\Wine\\Ports]
"COM9"="$work/port"

[HKEY_CURRENT_USER\\Software\\Wine\\WineBrowser]
"Browsers"="$work/browser"
REGISTRY
  "${wine_environment[@]}" wine regedit /S wine.reg >wineboot.log 2>&1 || { cat wineboot.log; fail "Wine does not start."; }

  # The ports are read when the server starts.
  stop_wine
  wine_environment+=("LD_PRELOAD=$work/modem-lines.so")
  "${wine_environment[@]}" wineserver -p
}

# Runs a command line in a console of its own, as Explorer would. The keyboard is the pipe $work/keys.
start_in_window() {
  start "$1" bash -c 'exec "$@" <keys' window "${wine_environment[@]}" script -qfec "stty cols 250; $2" /dev/null
}

try_windows() {
  # The one file, with nothing beside it, and under another name than it was built with.
  mkdir windows
  cp "$builds"/release/*-windows.exe windows/renamed.exe
  prepare_wine
  local windows=("${wine_environment[@]}" wine windows/renamed.exe)
  check_recording "${windows[@]}"
  check_job "${windows[@]}"

  mkfifo keys
  exec 7<>keys
  local in_work="Z:${work//\//\\}"

  # In a terminal, no arguments give the help.
  start_in_window terminal "wine cmd /c 'windows\\renamed.exe'"
  wait_for grep -q 'Usage:' "$log"
  ends_cleanly

  # An error stays in the window until Enter is pressed.
  start_in_window error "wine windows/renamed.exe '$in_work\\absent.wav'; [ \$? -eq 2 ]"
  wait_for grep -q 'Enter' "$log"
  printf '\r' >&7
  ends_cleanly

  # A double-click starts the user's own station, and opens the browser.
  choose_ports
  local folder
  folder=$(echo wine/drive_c/users/*/AppData/Local)/RotorDaq
  mkdir "$folder"
  jq ".machines[0].source.port = \"COM9\" | .web.url = \"http://127.0.0.1:$web_port\" | .mqtt.port = $broker_port" \
    station.json >"$folder/station.json"
  start_in_window double-click "wine windows/renamed.exe"
  wait_for grep -x "http://127.0.0.1:$web_port/" browsed
  wait_for reads_the_rig
  check_console

  # A recording that is dropped on the program goes to the station that runs.
  # The console stays until the browser has run, since closing it could end a browser that is still starting.
  local station=$process
  start_in_window drop "wine windows/renamed.exe '$in_work\\fan.wav' && until grep -q ticket browsed; do sleep 1; done"
  ends_cleanly
  grep -q "^http://127.0.0.1:$web_port/recording?ticket=" browsed

  # Ctrl+C stops the station.
  process=$station
  log=$work/double-click.log
  printf '\003' >&7
  ends_cleanly
  stop_wine
}
