Prose is kept.

  $ echo "$TESTFILE $LANG $TZ"
  $ cat <<END
  > pear
  > END
  $ printf 'no newline'
  $ printf 'a\001b\n'
  $ echo oops >&2; (exit 3)
  $ echo job $$
  job \d+ (re)
  $ echo notes.txt; echo new
  *.txt (glob)
  old
