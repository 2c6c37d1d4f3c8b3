# Commands that run without a shell, and the checks on them and on files.
# The dialect sets STEP_STDOUT, STEP_STDERR and STEP_EXIT, and defines `capture`, which fills those files.

STEP_ENV=$step_state.env
mkdir -p "$STEP_ENV"
step_directory=.
step_limit=268435456

# try_to_run PROGRAM [ARGUMENT...]. A program that can't be started is a failure, not an exit code.
try_to_run() {
  (enter_child && cd "$step_directory" && is_program "$1") || fail "cannot run $1: not found, or not executable"
  rm -f "$STEP_STDOUT" "$STEP_STDERR" "$STEP_EXIT"
  capture "$@"
  for step_file in "$STEP_STDOUT" "$STEP_STDERR"; do
    [ $(($(wc -c <"$step_file"))) -lt "$step_limit" ] || fail 'the command printed more than 256 MiB'
  done
}

run() {
  try_to_run "$@"
  exit_code_is 0
}

# within DIRECTORY run ...
within() {
  step_directory=$1
  shift
  "$@"
  step_directory=.
}

is_program() {
  case $1 in
    */*) [ -f "$1" ] && [ -x "$1" ] ;;
    *)
      step_rest=$PATH:
      while [ -n "$step_rest" ]; do
        step_entry=${step_rest%%:*} step_rest=${step_rest#*:}
        if is_program "${step_entry:-.}/$1"; then return 0; fi
      done
      return 1
      ;;
  esac
}

# Becomes the program. exec never takes a shell's builtin for it.
launch() {
  enter_child
  cd "$step_directory"
  exec "$@"
}

has_run() {
  [ -s "$STEP_EXIT" ] || fail 'no command has been run'
  read -r step_code <"$STEP_EXIT"
}

exit_code_is() {
  has_run
  [ "$step_code" -eq "$1" ] || fail "the exit code is $step_code, not $1"
}

exit_code_is_not() {
  has_run
  [ "$step_code" -ne "$1" ] || fail "the exit code is $step_code"
}

# check_stdout [not] is|contains|matches [HOW...] <EXPECTED, and likewise check_stderr and check_file FILE.
check_stdout() {
  has_run
  check output "$STEP_STDOUT" "$@"
}

check_stderr() {
  has_run
  check output "$STEP_STDERR" "$@"
}

check_file() { check file "$@"; }

exists() { [ -e "$1" ] || [ -L "$1" ]; }
is_file() { [ -f "$1" ] || fail "there is no file $1"; }
is_directory() { [ -d "$1" ] || fail "there is no directory $1"; }
is_no_file() { [ -d "$1" ] || ! exists "$1" || fail "there is a file $1"; }
is_no_directory() { [ ! -d "$1" ] || fail "there is a directory $1"; }
