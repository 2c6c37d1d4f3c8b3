# yarn's surroundings. The rest of its clean environment is in .cmdtestrc.

. "$SUITEDIR/lib/steps.sh"

HOME=$DATADIR/HOME

# As `perform`, for a step that can't tell a copy of this shell from a new one, which takes twice as long to start.
# It must not be called as a condition, where set -e would not apply to the step.
perform_forked() {
  set +e
  (
    step_file=$SUITEDIR/steps/$1 step_number=0
    while shift && [ $# -gt 0 ]; do
      step_number=$((step_number + 1))
      export "MATCH_$step_number=$1"
    done
    unset -f announce block check clean_up enter_child fail finish line perform perform_forked show show_output
    unset -f skip_on_failure snapshot step text unless_setup_failed
    . "$step_file"
  )
  step_code=$?
  set -e
  [ "$step_code" = 0 ] || fail "the step failed with exit code $step_code"
}

# snapshot DIRECTORY NAME perform ...: carries out a step, and then keeps a copy of DATADIR as it is.
snapshot() {
  step_snapshots=$1 step_name=$2 step_result=0
  shift 2
  ("$@") || step_result=$?
  mkdir -p "$step_snapshots"
  for step_copy in "$step_snapshots/$step_name" "$step_snapshots/datadir"; do
    [ ! -d "$step_copy" ] || { chmod -R u+rwx "$step_copy" && rm -rf "$step_copy"; }
    cp -pRP "$DATADIR" "$step_copy"
  done
  return "$step_result"
}
