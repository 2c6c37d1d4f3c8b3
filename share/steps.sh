# What every scenario needs. A script names a step with `step`, and the lines up to the next one carry it out.
# The first line that fails ends the scenario. All output goes to stdout, where a heading marks the start of each step.

set -eu
. "$SUITEDIR/lib/settings.sh"

# The start of the names of this test's own files. They stay out of DATADIR, which belongs to the scenario.
step_state=$COMMONDIR/${CMDTEST_ID##*:}
step_label=''
unset STEP_ENV
step_failure=1
exec 2>&1

# step FILE:LINE TEXT
step() {
  step_label="$1: $2"
  unset STEP_BLOCK
  announce
}

announce() { printf '\n--- step: %s\n' "$step_label"; }

fail() {
  printf '%s\n' "$1" >&2
  exit 1
}

# text TEXT and line TEXT print it as it is, and with a newline.
text() { printf '%s' "$1"; }
line() { printf '%s\n' "$1"; }

# check COMMAND...: what sh can't do exactly. check.cjs lists its commands.
check() {
  NODE_OPTIONS='' NODE_EXTRA_CA_CERTS='' "${CMDTEST_NODE:-node}" "$SUITEDIR/lib/check.cjs" "$@"
}

# block <CODE: the step's code block, for `perform`.
block() {
  export STEP_BLOCK="$step_state.block"
  cat >"$STEP_BLOCK"
}

# perform NAME [CAPTURE...] runs steps/NAME as a process of its own, with the captures as MATCH_1, MATCH_2, ...
perform() {
  step_number=1 step_words=''
  while [ "$step_number" -lt $# ]; do
    step_words="$step_words MATCH_$step_number=\"\${$((step_number + 1))}\""
    step_number=$((step_number + 1))
  done
  # Only the names of parameters go through eval. A plain command starts sooner than a subshell does.
  step_words="$step_words $step_shell \"\$SUITEDIR/steps/\$1\""
  if [ -z "${STEP_ENV-}" ]; then
    eval "$step_words"
  else
    (export STEP_STDOUT STEP_STDERR STEP_EXIT STEP_ENV STEP_FILES && enter_child && eval "$step_words")
  fi || fail "the step failed with exit code $?"
}

# Closes our descriptors, unsets a variable for each file in STEP_ENV.unset, and sets one for each in STEP_ENV.
enter_child() {
  exec 7>&- 8<&-
  for step_variable in "$STEP_ENV".unset/*; do
    [ ! -f "$step_variable" ] || unset "${step_variable##*/}"
  done
  for step_variable in "$STEP_ENV"/*; do
    [ -f "$step_variable" ] || continue
    step_value='' step_break=''
    while IFS= read -r step_line || [ -n "$step_line" ]; do
      step_value=$step_value$step_break$step_line
      step_break='
'
    done <"$step_variable"
    export "${step_variable##*/}=$step_value"
  done
}

# show TITLE FILE prints a file that is not empty. Of a long one it prints the end.
show() {
  [ -s "$2" ] || return 0
  line "$1"
  tail -c 10000 "$2" | awk '{ print }'
}

# A dialect may replace these two.
show_output() { :; }
clean_up() { :; }

finish() {
  step_status=$?
  trap - EXIT
  set +e
  if [ "$step_status" != 0 ]; then
    step_status=$step_failure
    : >"$step_state.${0##*.}.failed"
    show_output
    # cmdtest takes the last line of a setup that exits with 77 as the reason for the skip.
    [ "$step_status" != 77 ] || printf '\n%s\n' "$step_label"
  fi
  clean_up || step_status=1
  exit "$step_status"
}

trap finish EXIT
trap 'step_failure=1; exit 1' TERM

# For the top of a setup: a step that fails skips the scenario.
skip_on_failure() { step_failure=77; }

# For the top of a teardown: there is nothing to undo if the scenario never began.
unless_setup_failed() { [ ! -e "$step_state.setup.failed" ] || exit 0; }
