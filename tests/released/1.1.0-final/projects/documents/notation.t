Wildcards:

  $ echo "job $$"; echo "log-$$.txt"; echo done
  job \d+ (re)
  log-*.txt (glob)
  done

Escapes, statuses and commands of several lines:

  $ printf 'a\tb\033[0m\n'
  a\tb\x1b[0m (esc)
  $ printf 'no newline'
  no newline (no-eol)
  $ echo refused >&2; false
  refused
  [1]
  $ cat <<EOF
  > one
  > 
  > two
  > EOF
  one
  
  two
  $ printf '%s\n' '$ prompt' '> more' '[1]' 'plain (re)'
  \x24 prompt (esc)
  \x3e more (esc)
  [1]
  plain (re) (esc)
