- then: the count is {count:uint}
  impl:
    bash:
      function: count_is
