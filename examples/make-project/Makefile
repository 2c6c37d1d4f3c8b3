# Without an installed cmdtest: make check CMDTEST=../../bin/cmdtest.cjs
CMDTEST ?= cmdtest

.PHONY: check accept clean

check:
	$(CMDTEST) -c ./greet tests

accept:
	$(CMDTEST) -c ./greet --accept tests

clean:
	$(CMDTEST) --clean tests
