Prose is kept.

  $ echo "$TESTFILE $LANG $TZ"
  right.t C GMT
  $ cat <<END
  > pear
  > END
  pear
  $ printf 'no newline'
  no newline (no-eol)
  $ printf 'a\001b\n'
  a\x01b (esc)
  $ echo oops >&2; (exit 3)
  oops
  [3]
  $ echo job $$
  job \d+ (re)
  $ echo notes.txt; echo new
  *.txt (glob)
  new
