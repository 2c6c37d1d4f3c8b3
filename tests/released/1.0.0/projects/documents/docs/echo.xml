<?xml version="1.0"?>
<test-suite program="echo">
  <test-case name="a word">
    <cmd>echo word</cmd>
  </test-case>
</test-suite>
