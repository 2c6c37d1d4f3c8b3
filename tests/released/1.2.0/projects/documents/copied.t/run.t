  $ cat words; pwd
  hello
  $TESTCASE_ROOT
