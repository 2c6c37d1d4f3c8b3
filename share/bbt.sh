# bbt's steps. They work in the user's own directory, so they take care of what was there before the run.

. "$SUITEDIR/lib/steps.sh"
. "$SUITEDIR/lib/commands.sh"

# A scenario sees the last command of the one before it.
STEP_STDOUT=$COMMONDIR/output STEP_STDERR=$COMMONDIR/output STEP_EXIT=$COMMONDIR/exit

# A file, as in bbt: a server that the command leaves running would keep a pipe open. The limit of 2 GiB on the size of
# files stops a command that never stops printing.
capture() {
  step_code=0
  (
    [ "$(ulimit -f)" != unlimited ] || ulimit -S -f 4194304
    launch "$@" >>"$STEP_STDOUT" 2>&1
  ) || step_code=$?
  line "$step_code" >"$STEP_EXIT"
}

show_output() { show 'the output of the last command:' "$STEP_STDOUT"; }

# For setup-once: note_old_paths <PATHS
note_old_paths() {
  : >"$COMMONDIR/start"
  : >"$COMMONDIR/created"
  while IFS= read -r step_path; do
    if exists "$step_path"; then line "$step_path"; fi
  done >"$COMMONDIR/old"
}

# The times catch what the list can't: a file that was moved here, or is reached through a new symlink.
is_old() {
  grep -Fqx -e "$1" "$COMMONDIR/old" && return 0
  [ -n "$(find "$1" ! -type l ! -newer "$COMMONDIR/start" \
    -exec sh -c 'for path; do [ ! "$path" -ot "$0" ] || echo old; done' "$COMMONDIR/start" {} +)" ]
}

remove() {
  exists "$1" || return 0
  if [ "${CMDTEST_DOC_YES-}" != 1 ] && is_old "$1"; then
    fail "$1 was there before the run; to let steps replace it, give cmdtest-doc --yes (or cmdtest --env CMDTEST_DOC_YES=1)"
  fi
  rm -rf "$1"
}

remove_file() { [ -d "$1" ] || remove "$1"; }
remove_directory() { [ ! -d "$1" ] || remove "$1"; }

note_created() { grep -Fqx -e "$1" "$COMMONDIR/old" || line "$1" >>"$COMMONDIR/created"; }

make_directory() {
  exists "$1" || (make_directory "$(dirname "$1")")
  # Only now does a path with .. in it show whether it exists.
  exists "$1" || { mkdir "$1" && note_created "$1"; }
  is_directory "$1"
}

# make_file FILE [executable] <CONTENT. As in bbt, a file that exists stays as it is.
make_file() {
  make_directory "$(dirname "$1")"
  if ! exists "$1"; then
    note_created "$1"
    cat >"$1"
    [ "${2-}" != executable ] || chmod +x "$1"
  fi
  is_file "$1"
}

# document NUMBER: at the first scenario of a document, the one before it is over.
document() {
  [ ! -e "$COMMONDIR/document.$1" ] || return 0
  : >"$COMMONDIR/document.$1"
  end_document
}

end_document() {
  rm -f "$STEP_STDOUT" "$STEP_EXIT"
  [ "$bbt_cleanup" = yes ] || return 0
  # The last comes first. A directory stays if a command has put something into it.
  sed '1!G;h;$!d' "$COMMONDIR/created" | while IFS= read -r step_path; do
    if [ -d "$step_path" ]; then
      rmdir "$step_path" 2>/dev/null || :
    elif exists "$step_path" && ! is_old "$step_path"; then
      rm -f "$step_path"
    fi
  done
  : >"$COMMONDIR/created"
}
