# What the options of cmdtest-doc chose.
step_shell='/bin/sh -xeu'
unset TZ COLUMNS TMPDIR
