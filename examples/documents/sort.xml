<?xml version="1.0"?>
<!-- b2bt: cmdtest-doc -c ../back-to-back/sort sort.xml holds BusyBox's sort against the one on PATH. -->
<test-suite program="sort">
  <test-case name="numbers from standard input">
    <stdin>
      10
      9
    </stdin>
    <cmd>sort -n</cmd>
  </test-case>

  <test-case name="a file, in place">
    <pre>printf 'pear\napple\n' > fruit</pre>
    <cmd>sort -o fruit fruit</cmd>
    <post>cat fruit</post>
  </test-case>
</test-suite>
