# shellcheck shell=bash
# Installs the .deb on this computer, and removes every trace of it. No systemd starts the service: its command is run.

# While this exists, the package and its folders are a trial's. A trial that was killed is cleared by the next.
trial_marker=/var/lib/rotordaq-ci-trial
in_trial=false

# Someone may have set up a real station after a trial was killed.
is_trial() {
  [ -e "$trial_marker" ] || return 1
  ! $root test -e /etc/rotordaq/station.json || $root grep -q '"station": "ci-trial"' /etc/rotordaq/station.json
}

refuse_real_package() {
  ! is_trial || return 0
  if dpkg-query -W -f '${db:Status-Status}' rotordaq 2>/dev/null | grep -qvx not-installed; then
    fail "The package rotordaq is installed here, and the trial would remove it. Run this on another computer."
  fi
  if [ -e /etc/rotordaq ] || [ -e /var/lib/rotordaq ] || getent passwd rotordaq >/dev/null; then
    fail "/etc/rotordaq, /var/lib/rotordaq or the user rotordaq exists, and the trial would delete it. Run this on another computer."
  fi
}

remove_trial_package() {
  $in_trial || return 0
  local service
  if service=$(cat "$work/service.pid" 2>/dev/null); then
    $root kill "$service" 2>/dev/null || true
  fi
  $root dpkg --purge rotordaq >/dev/null 2>&1 || true
  $root rm -rf /etc/rotordaq /var/lib/rotordaq
  ! getent passwd rotordaq >/dev/null || $root userdel --force rotordaq
  [ ! -d /run/systemd/system ] || $root systemctl unmask --runtime --quiet rotordaq.service
  $root rm -f "$trial_marker"
}

# Runs the unit's command as the unit's user, with the unit's variable.
start_service() {
  local unit=/lib/systemd/system/rotordaq.service command user
  read -ra command < <(sed -n 's/^ExecStart=//p' "$unit")
  user=$(sed -n 's/^User=//p' "$unit")
  start service $root sh -c 'echo $$ >service.pid; cd /; exec "$@"' service \
    setpriv --reuid "$user" --regid "$user" --init-groups --reset-env \
    env "$(sed -n 's/^Environment=//p' "$unit")" "${command[@]}" --web-port "$web_port" --port "$broker_port"
}

stop_service() {
  $root kill "$(cat service.pid)"
  rm -f service.pid
  ends_cleanly
}

try_deb() {
  # Two runs on one computer take turns.
  exec 9</var/lib/dpkg
  flock 9
  refuse_real_package
  in_trial=true
  remove_trial_package
  $root touch "$trial_marker"
  [ ! -d /run/systemd/system ] || $root systemctl mask --runtime --quiet rotordaq.service

  local install=(dpkg --force-unsafe-io -i "$builds"/release/*_amd64.deb)
  $root "${install[@]}"
  id -nG rotordaq | grep -w dialout | grep -qw audio
  [ -L /etc/systemd/system/multi-user.target.wants/rotordaq.service ] || [ -d /run/systemd/system ]

  # Without settings, the service serves the set-up page.
  choose_ports
  start_service
  wait_for grep -q 'in a browser' "$log"
  check_console
  stop_service

  # The service's user writes the settings, as that page would, and a job is started.
  jq ".station = \"ci-trial\" | del(.machines[0].mark) | .machines[0].source = {kind: \"typed\"} | .machines[0].channels[] |= del(.scale)
      | .web.url = \"http://127.0.0.1:$web_port\" | .mqtt.port = $broker_port" station.json >service.json
  $root setpriv --reuid rotordaq --regid rotordaq --init-groups tee /etc/rotordaq/station.json <service.json >/dev/null
  start_service
  wait_for get api/machines/rig
  curl -fsS --noproxy '*' "http://127.0.0.1:$web_port/api/machines/rig/command/start" -H 'Content-Type: application/json' \
    -d '{"id": "1", "job": {"name": "Kept fan", "planes": [{"name": "A"}]}}' | jq -e .ok >/dev/null
  stop_service

  # An upgrade keeps both. The command finds the data folder from the unit.
  $root "${install[@]}" >/dev/null
  $root /usr/bin/rotordaq jobs list /etc/rotordaq/station.json | grep 'Kept fan' >/dev/null

  # So does a purge, which says so.
  $root dpkg --purge rotordaq | grep '/var/lib/rotordaq is kept' >/dev/null
  $root test -s /var/lib/rotordaq/rotordaq.db
  $root cat /etc/rotordaq/station.json | cmp - service.json
  [ ! -e /usr/lib/rotordaq ]
}
