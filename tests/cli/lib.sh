# Sourced by every script here. It moves to DATADIR, where the script makes a small suite and runs cmdtest on it.

cd "$DATADIR" || exit 1
under_test=$COMMAND
unset CI COMMAND FORCE_COLOR NO_COLOR
# Node parses these certificates each time it starts.
unset NODE_EXTRA_CA_CERTS
export LC_ALL=C
export XDG_CACHE_HOME="$DATADIR/.cache"
# The scripts share cmdtest's stored bytecode, so that only the first has to compile it.
mkdir -p "$XDG_CACHE_HOME/cmdtest-ts" "$COMMONDIR/bytecode"
ln -s "$COMMONDIR/bytecode" "$XDG_CACHE_HOME/cmdtest-ts/bytecode"

# file PATH [LINE...]: writes a file with these lines.
file() {
    case $1 in */*) mkdir -p "${1%/*}" ;; esac
    file_path=$1
    shift
    for file_line; do printf '%s\n' "$file_line"; done >"$file_path"
}

# script PATH [LINE...]: writes an executable shell script with these lines.
script() {
    script_path=$1
    shift
    file "$script_path" '#!/bin/sh' "$@"
    chmod +x "$script_path"
}

# marked COMMAND...: runs a command. Lines from standard error come last, marked with "! ".
marked() {
    "$@" 2>"$DATADIR/.stderr"
    marked_status=$?
    [ ! -s "$DATADIR/.stderr" ] || sed 's/^/! /' "$DATADIR/.stderr"
    return "$marked_status"
}

cmdtest() {
    marked "$under_test" "$@"
}
