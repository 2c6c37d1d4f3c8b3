# Subplot's surroundings, the steps of its lib/runcmd and lib/files, and the way to a project's own functions.

. "$SUITEDIR/lib/steps.sh"
. "$SUITEDIR/lib/commands.sh"
. "$SUITEDIR/lib/subplot-daemon.sh"

HOME=$DATADIR TMPDIR=$DATADIR
STEP_FILES=$SUITEDIR/files
STEP_STDOUT=$step_state.stdout STEP_STDERR=$step_state.stderr STEP_EXIT=$step_state.exit
step_stdin=/dev/null

# Pipes, as in Subplot: on a plain file, a second `echo >/dev/stderr` would erase the first.
capture() {
  [ -r "$step_stdin" ] || fail "cannot read $step_stdin"
  printf '%s\0' "$@" >"$step_state.argv"
  {
    {
      step_code=0
      (launch "$@" <"$step_stdin" 2>&1 >&5 5>&-) || step_code=$?
      line "$step_code" >"$STEP_EXIT"
    } | keep "$STEP_STDERR"
  } 5>&1 | keep "$STEP_STDOUT"
  step_stdin=/dev/null
}

# It outlives a timeout's SIGTERM, so that the output so far is saved.
keep() { (trap '' TERM && exec head -c "$step_limit" >"$1"); }

show_output() {
  show 'the stdout of the last command:' "$STEP_STDOUT"
  show 'the stderr of the last command:' "$STEP_STDERR"
  show_daemons
}

# These two are for the next command only.
stdin_from() { step_stdin=$1; }
stdin_is() {
  step_stdin=$step_state.stdin
  printf '%b' "$1" >"$step_stdin"
}

set_variable() { line "$2" >"$STEP_ENV/$1"; }
unset_variable() {
  rm -f "$STEP_ENV/$1"
  write_file "$STEP_ENV.unset/$1" </dev/null
}
prepend_to_path() { set_variable PATH "$1:$(enter_child && line "$PATH")"; }

# write_file FILE <CONTENT
write_file() {
  case $1 in */*) mkdir -p "${1%/*}/" ;; esac
  cat >"$1"
}

is_absent() { ! exists "$1" || fail "$1 exists"; }
is_present() { [ -e "$1" ] || fail "there is no $1"; }

is_empty_directory() {
  is_directory "$1"
  [ -z "$(ls -A "$1")" ] || fail "$1 is not empty"
}

is_filled_directory() {
  is_directory "$1"
  [ -n "$(ls -A "$1")" ] || fail "$1 is empty"
}

only_these_exist() {
  ls -A >"$step_state.names"
  printf '%s\n' "$@" | check file "$step_state.names" is lines order
}

remember_metadata() { check remember "$step_state.metadata" "$1"; }
metadata_is() { check metadata "$step_state.metadata" "$@"; }

# One process holds the functions of a scenario, so that they share their context. It is asked through one FIFO and
# answers through another. When it ends, for whatever reason, it runs the cleanups.
start_functions() {
  mkfifo "$step_state.ask" "$step_state.answer"
  (
    export STEP_STDOUT STEP_STDERR STEP_EXIT STEP_ENV STEP_FILES
    step_code=0
    run_functions "$step_state" || step_code=$?
    line ended >&4
    exit "$step_code"
  ) 3<"$step_state.ask" 4>"$step_state.answer" &
  step_functions=$!
  exec 7>"$step_state.ask" 8<"$step_state.answer"
}

# call FUNCTION CLEANUP [NAME TYPE VALUE]...
call() {
  [ -n "${step_functions-}" ] || start_functions
  printf '%s\0' "$step_label" "$PWD" "$@" >"$step_state.request"
  line "$step_stdin" >"$step_state.input"
  (line call >&7) || :
  IFS= read -r step_answer <&8 || step_answer=ended
  IFS= read -r step_stdin <"$step_state.input"
  # Success is the directory that the function ended in.
  case $step_answer in
    /*) cd "$step_answer" ;;
    *) fail "the function $1 failed" ;;
  esac
}

# A cleanup function may still need a daemon.
clean_up() {
  end_functions
  set -- $?
  stop_daemons
  return "$1"
}

end_functions() {
  [ -n "${step_functions-}" ] || return 0
  (line end >&7) 2>/dev/null
  wait "$step_functions"
  [ -e "$step_state.unclean" ] || return 0
  # A step that has failed stays the one to blame.
  [ "$step_status" != 0 ] || { IFS= read -r step_label <"$step_state.unclean" && announce; }
  cat "$step_state.cleanups"
  return 1
}
