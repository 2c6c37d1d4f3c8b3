# bdd-markdown's context, its placeholders and Soon.

. "$SUITEDIR/lib/steps.sh"

# Each scenario works on its own copy of the context, so that -j loses no update. At its end it adds what it changed to
# a journal, from which later scenarios start.
export CONTEXT="$step_state.context.json"
step_journal=$COMMONDIR/journal

# open_context [SEED_FILE...]
open_context() {
  check open-context "$CONTEXT" "$step_journal" "$@" "$SUITEDIR/context.json"
  cp "$CONTEXT" "$CONTEXT.before"
}

clean_up() {
  [ ! -e "$CONTEXT.before" ] || cmp -s "$CONTEXT.before" "$CONTEXT" || check close-context "$CONTEXT" "$step_journal" "$CONTEXT.before"
}

# perform_filled NAME REGEX TEXT [JSON]: as `perform`, with the captures of the text once its placeholders have values.
perform_filled() {
  step_captures=$(check fill-step "$CONTEXT" "$2" "$3" ${4+"$4"}) || exit 1
  eval "perform \"\$1\" $step_captures"
}

# filled_block [JSON] <CODE: as `block`.
filled_block() {
  export STEP_BLOCK="$step_state.block"
  check fill-block "$CONTEXT" "$@" >"$STEP_BLOCK"
}

# soon perform ...: tries again and again, with longer and longer pauses.
soon() {
  step_began=$(date +%s) step_paused=0 step_pause=50
  until ("$@"); do
    step_spent=$((($(date +%s) - step_began - 1) * 1000))
    [ "$step_spent" -gt "$step_paused" ] || step_spent=$step_paused
    step_left=$((soon_ms - step_spent))
    [ "$step_left" -gt 0 ] || fail "it still failed after $soon_ms ms"
    [ "$step_pause" -le "$step_left" ] || step_pause=$step_left
    sleep "$((step_pause / 1000)).$(printf %03d $((step_pause % 1000)))"
    step_paused=$((step_spent + step_pause))
    step_pause=$((step_pause < 1000 ? step_pause * 2 : 2000))
    announce
  done
}
