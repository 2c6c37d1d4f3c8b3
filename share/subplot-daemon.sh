# shellcheck shell=sh
# The steps of Subplot's lib/daemon. A daemon is a child of the script, or of subplot-daemon.py, and stays in the
# script's process group, so that a timeout ends it too. Its files in $step_daemons are NAME.stdout, NAME.stderr
# and NAME.pid, which holds its id and its parent's.

step_daemons=${step_state:?}.daemons

# start_daemon NAME 'VARIABLE=VALUE...' PROGRAM [ARGUMENT...], where the variables are quoted words of sh.
start_daemon() {
  step_daemon=$step_daemons/$1 step_variables=$2 step_program=$3
  is_not_running "$1"
  shift 3
  # Subplot looks in the scenario's directory.
  case $step_program in */*) ;; *) ! is_program "./$step_program" || step_program=./$step_program ;; esac
  (enter_child && is_program "$step_program") || fail "cannot run $step_program: not found, or not executable"
  step_self=$(command_of $$)
  [ -n "$step_self" ] || fail 'the steps of lib/daemon need ps'
  mkdir -p "$step_daemons"
  rm -f "$step_daemon.stdout" "$step_daemon.stderr"
  (
    enter_child
    [ -z "$step_variables" ] || eval "export $step_variables"
    exec "$step_program" "$@"
  ) </dev/null >"$step_daemon.stdout" 2>"$step_daemon.stderr" &
  line "$! $$" >"$step_daemon.pid"
  # Until the child has become the program, the next step would not find it.
  while [ "$(command_of $!)" = "$step_self" ]; do :; done
}

# BusyBox's ps has no -p, so these two pick from the whole list.
command_of() { ps -A -o pid= -o args= | awk -v pid="$1" '$1 == pid { $1 = ""; print }'; }
still_running() { ps -A -o pid= -o stat= | awk -v pids=" $* " 'index(pids, " " $1 " ") && $2 !~ /^Z/ { print $1 }'; }

# try_on_port PORT start_daemon ...: a port that fails is left for `start_succeeded` and `start_failed_with` to judge.
try_on_port() {
  step_port=$1
  shift
  port_is port-is-free || return 0
  "$@"
  port_is await-port || :
}

port_is() {
  check "$1" "$step_port" >"$step_state.start-error" 2>&1 && return
  [ -s "$step_state.start-error" ] || line 'cannot check the port' >"$step_state.start-error"
  return 1
}

on_port() {
  try_on_port "$@"
  start_succeeded
}

has_tried() {
  [ -f "$step_state.start-error" ] || fail 'no step has started a daemon on a port'
  step_start_error=$(cat "$step_state.start-error")
}

start_succeeded() {
  has_tried
  [ -z "$step_start_error" ] || fail "$step_start_error"
}

start_failed_with() {
  has_tried
  [ -n "$step_start_error" ] || fail 'the daemon started'
  line "$step_start_error" | grep -qiF -e "$1" || fail "it failed in another way: $step_start_error"
}

is_daemon() { [ -f "$step_daemons/$1.pid" ] || fail "no step has started a daemon $1"; }
is_not_running() { [ -z "$(daemon_processes "$1")" ] || fail "the daemon $1 is already running"; }

# Prints the ids of a running daemon and of its descendants. An id with another parent has gone to someone else.
daemon_processes() {
  [ -f "$step_daemons/$1.pid" ] || return 0
  read -r step_pid step_parent <"$step_daemons/$1.pid"
  ps -A -o pid= -o ppid= -o stat= | awk -v daemon="$step_pid" -v starter="$step_parent" '
    function family(pid, child) { print pid; for (child in parent) if (parent[child] == pid) family(child) }
    $3 !~ /^Z/ { parent[$1] = $2 }
    END { if (parent[daemon] == starter) family(daemon) }'
}

stop_daemon() {
  is_daemon "$1"
  # shellcheck disable=SC2046 # One word for each id.
  set -- $(daemon_processes "$1")
  [ $# != 0 ] || return 0
  kill "$@" 2>/dev/null || :
  step_tenths=0
  while step_alive=$(still_running "$@") && [ -n "$step_alive" ]; do
    step_tenths=$((step_tenths + 1))
    # shellcheck disable=SC2086 # Likewise.
    [ "$step_tenths" -le 50 ] || kill -s KILL $step_alive 2>/dev/null || break
    sleep 0.1
  done
}

stop_daemons() {
  for step_file in "$step_daemons"/*.pid; do
    [ -f "$step_file" ] || continue
    step_file=${step_file##*/}
    stop_daemon "${step_file%.pid}"
  done
}

# Like Subplot, it gives both streams 5 s. Unlike it, it fails if both stay empty.
await_output() {
  is_daemon "$1"
  step_daemon=$step_daemons/$1 step_tenths=0
  read -r step_pid step_parent <"$step_daemon.pid"
  until [ -s "$step_daemon.stdout" ] && [ -s "$step_daemon.stderr" ]; do
    step_tenths=$((step_tenths + 1))
    if [ "$step_tenths" -gt 50 ] || ! kill -0 "$step_pid" 2>/dev/null; then break; fi
    sleep 0.1
  done
  [ -s "$step_daemon.stdout" ] || [ -s "$step_daemon.stderr" ] || fail "the daemon $1 has printed nothing"
}

# check_daemon NAME stdout|stderr [not] is|contains <EXPECTED
check_daemon() {
  is_daemon "$1"
  step_file=$step_daemons/$1.$2
  shift 2
  check output "$step_file" "$@"
}

show_daemons() {
  for step_file in "$step_daemons"/*.std*; do
    step_daemon=${step_file##*/}
    show "the ${step_file##*.} of the daemon ${step_daemon%.*}:" "$step_file"
  done
}

# A pgrep that is missing, or refuses the pattern, has not shown that there is no such process.
find_processes() {
  step_found=$(pgrep -f -- "$1") || [ $? = 1 ] || fail "pgrep cannot look for $1"
}

process_exists() {
  find_processes "$1"
  [ -n "$step_found" ] || fail "no process matches $1"
}

no_such_process() {
  find_processes "$1"
  [ -z "$step_found" ] || fail "these processes match $1: $step_found"
}
