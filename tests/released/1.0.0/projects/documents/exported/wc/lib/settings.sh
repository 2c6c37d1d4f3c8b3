# What the options of cmdtest-doc chose.
step_shell='/bin/sh -xeu'
run_functions() { bash "$SUITEDIR"/lib/subplot-functions.bash "$SUITEDIR"/functions/wc.bash "$1"; }
