# shellcheck shell=bash
# Every platform must give the answers that x64 gives. Each function takes the command that starts the program.

analyze=(analyze fan.wav --mark 3 --json)
balance=(balance two-planes.job.json --json)

make_expected_answers() {
  "$@" "${analyze[@]}" >recording.expected
  "$@" "${balance[@]}" >job.expected
  jq -e '.rpm > 0' recording.expected >/dev/null
  jq -e '.corrections | length == 2' job.expected >/dev/null
}

# same_answer EXPECTED FOUND. Vectors of another width add up in another order, which moves the last digits.
same_answer() {
  local differences
  differences=$(jq -nr --slurpfile expectedFile "$1" --slurpfile foundFile "$2" '
    def split_phasors: walk(if type == "string" and test("^[-+.0-9E]+@[-+.0-9E]+$") then split("@") | map(tonumber) else . end);
    def agree($a; $b):
      if [$a, $b | type] == ["number", "number"] then ($a - $b | fabs) <= 1e-4 * ($a | fabs) + 1e-6 else $a == $b end;
    ($expectedFile[0] | split_phasors) as $expected
    | ($foundFile[0] | split_phasors) as $found
    | [$expected, $found | paths(type != "object" and type != "array")] | unique[] as $path
    | ($expected | getpath($path)) as $a
    | ($found | getpath($path)) as $b
    | select(agree($a; $b) | not)
    | "\($path | join(".")) is \($b), not \($a)"')
  [ -z "$differences" ] || fail "The answer differs from that of x64:"$'\n'"$differences"
}

check_recording() {
  "$@" "${analyze[@]}" >recording.found
  same_answer recording.expected recording.found
}

check_job() {
  "$@" "${balance[@]}" >job.found
  same_answer job.expected job.found
}

# The station on $web_port reads the simulated rig's 1480 rpm from its serial port.
reads_the_rig() {
  get api/machines/rig/readings | jq -e '.[0].rpm | . > 1450 and . < 1510'
}
