#!/bin/sh
# Installs the committed HEAD in every way that docs/install.md gives, outside the checkout, and runs the main job with
# each. It needs git and the npm registry, which is why `npm test` leaves it out.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM HUP
failures=0

# A test fails, is accepted and then passes, and cmdtest-doc runs a document and a cram file.
# Wherever koffi loads, a terminal test runs too.
main_job() {
  mkdir tests
  printf '#!/bin/sh\necho hello\n' >tests/hello.script
  echo goodbye >tests/hello.stdout
  status=0
  "$@" tests || status=$?
  test "$status" = 1
  "$@" --accept tests
  test "$(cat tests/hello.stdout)" = hello
  "$@" -v tests >report
  cat report
  grep -qx '1/1 tests OK, 0 failures' report
  printf '# Scenario\n- When I run `echo hello`\n- Then I get `hello`\n' >hello.md
  "$1-doc" hello.md | grep -x '1/1 tests OK, 0 failures'
  printf '  $ echo hello\n  h* (glob)\n' >hello.t
  "$1-doc" hello.t | grep -x '1/1 tests OK, 0 failures'
  if grep -q native report; then terminal_job "$@"; fi
}

terminal_job() {
  mkdir prompts
  echo 'printf "Name? "; head -n 1 </dev/tty' >prompts/ask.script
  printf 'wait Name?\nenter Ada\n' >prompts/ask.keys
  printf 'Name? Ada\nAda\n' >prompts/ask.stdout
  "$@" --tty prompts
}

# in_project LAUNCHER ARGUMENT...: installs into a new project, where LAUNCHER must be the one that runs.
in_project() {
  launcher=$1
  shift
  echo '{ "private": true }' >package.json
  npm install --save-dev "$@"
  test -s node_modules/cmdtest-ts/dist/THIRD-PARTY-NOTICES
  main_job node_modules/.bin/cmdtest
  grep -q "$launcher" report
}

# globally LAUNCHER ARGUMENT...: the same with -g, under a prefix of its own.
globally() {
  launcher=$1
  shift
  npm install -g --prefix "$PWD/prefix" "$@"
  main_job "$PWD/prefix/bin/cmdtest"
  test -s prefix/share/man/man1/cmdtest.1
  test -s prefix/share/man/man1/cmdtest-doc.1
  ! command -v man || PATH=$PWD/prefix/bin:$PATH man cmdtest | grep -e --accept
  grep -q "$launcher" report
}

# check TITLE COMMAND...: runs COMMAND in an empty directory, and shows its output only if it fails.
check() {
  title=$1
  shift
  directory=$(mktemp -d "$work/check.XXXXXX")
  # Not the condition of an `if`, where the shell would ignore -e.
  set +e
  (
    set -e
    cd "$directory"
    "$@"
  ) >"$directory.log" 2>&1
  status=$?
  set -e
  if [ "$status" = 0 ]; then
    echo "ok: $title"
  else
    echo "FAIL: $title"
    sed 's/^/    /' "$directory.log"
    failures=$((failures + 1))
  fi
}

# with_read_only_home ARGUMENT...: nothing can be cached there. Root could write in any directory, so for root it is a file.
with_read_only_home() {
  if [ "$(id -u)" = 0 ]; then : >home; else mkdir -m 555 home; fi
  echo '{ "private": true }' >package.json
  npm install --save-dev "$@"
  cp -R "$work/clone/examples/echo-tests" .
  HOME=$PWD/home XDG_CACHE_HOME='' node_modules/.bin/cmdtest --strict echo-tests
}

git clone --quiet "$root" "$work/clone"
url=git+file://$work/clone
tarball=$work/clone/$(cd "$work/clone" && npm pack --silent)
if [ "$(uname)" = Linux ]; then default=native; else default=portable; fi

check 'tarball, in a project' in_project "$default" "$tarball"
check 'tarball, in a project, --omit=optional' in_project portable --omit=optional "$tarball"
check 'tarball, in a project, --ignore-scripts' in_project "$default" --ignore-scripts "$tarball"
check 'tarball, -g' globally "$default" "$tarball"
check 'git URL, in a project' in_project "$default" "$url"
check 'git URL, in a project, --omit=optional' in_project portable --omit=optional "$url"
check 'git URL, -g' globally "$default" --install-links "$url"
check 'tarball, read-only home' with_read_only_home "$tarball"
check 'git URL, read-only home' with_read_only_home "$url"
# Either launcher will do here: npm may install a global package's optional dependencies in spite of --omit.
check 'tarball, -g, --omit=optional' globally launcher --omit=optional "$tarball"
check 'git URL, -g, --omit=optional' globally launcher --omit=optional --install-links "$url"

test "$failures" = 0
