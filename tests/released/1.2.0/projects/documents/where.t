  $ pwd
  */cramtests-*/where.t (glob)
