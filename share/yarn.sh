# yarn's surroundings. The rest of its clean environment is in .cmdtestrc.

. "$SUITEDIR/lib/steps.sh"

HOME=$DATADIR/HOME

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
