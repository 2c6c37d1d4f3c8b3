.PHONY: all check bench clean

all: node_modules/.package-lock.json
	npm run build

check: node_modules/.package-lock.json
	npm test

bench: node_modules/.package-lock.json
	npm run bench

clean:
	rm -rf dist cmdtest-ts-*.tgz

node_modules/.package-lock.json: package-lock.json
	npm ci
