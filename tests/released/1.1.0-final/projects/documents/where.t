The working directory, and those around it:

  $ pwd
  $DATADIR/cramtests-0/where.t
  $ echo "$CRAMTMP"
  $DATADIR/cramtests-0
  $ echo "$TMPDIR"
  $DATADIR/cramtests-0/tmp
  $ mkdir below && cd below && echo "now in $PWD"
  now in $DATADIR/cramtests-0/where.t/below
