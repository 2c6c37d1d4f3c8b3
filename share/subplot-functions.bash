# Holds a Subplot project's Bash functions for one scenario. subplot.sh has the other end.
# Usage: bash subplot-functions.bash FUNCTIONS_FILE... STATE

if ((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] < 404)); then
  echo "Subplot's Bash functions need bash 4.4 or later, and $BASH is $BASH_VERSION; put a newer one first on PATH" >&2
  exit 1
fi

set -eu -o pipefail

_state=${*: -1}
# shellcheck disable=SC2034 # It is for the project's functions.
srcdir=$SRCDIR
_cleanups=()
declare -A _context=() _captures=() _exported=()

ctx_set() { _context[$1]=$2; }
ctx_get() { printf '%s\n' "${_context[$1]-}"; }
cap_get() { printf '%s\n' "${_captures[$1]}"; }
files_get() { cat "$STEP_FILES/$1"; }

assert_eq() {
  [[ $1 == "$2" ]] && return
  printf 'assert_eq: %q is not %q\n' "$1" "$2" >&2
  exit 1
}

assert_contains() {
  [[ $1 == *"$2"* ]] && return
  printf 'assert_contains: %q lacks %q\n' "$1" "$2" >&2
  exit 1
}

_read_request() {
  mapfile -d '' _request <"$1"
  _captures=()
  local at
  for ((at = 4; at < ${#_request[@]}; at += 3)); do _captures[${_request[at]}]=${_request[at + 2]}; done
}

# The other steps' variables come in, and ours go out, through the files in STEP_ENV.
_take_variables() {
  local file name
  for file in "$STEP_ENV"/*; do [[ ! -f $file ]] || export "${file##*/}=$(<"$file")"; done
  for name in $(compgen -e); do _exported[$name]=${!name}; done
}

_give_variables() {
  local name
  for name in $(compgen -e); do
    [[ $name == *PWD || $name == _ || ${_exported[$name]-$'\1'} == "${!name}" ]] || printf '%s\n' "${!name}" >"$STEP_ENV/$name"
  done
}

_clean_up() {
  set +e
  local _at
  for ((_at = ${#_cleanups[@]} - 1; _at >= 0; _at--)); do
    _read_request "${_cleanups[_at]}"
    # A subshell, so that one which exits does not stop the others.
    (set -e; "${_request[3]}") >>"$_state.cleanups" 2>&1 3<&- 4>&-
    # shellcheck disable=SC2181 # Under `if`, set -e would not apply.
    if (($? != 0)); then
      printf 'the cleanup function %s failed\n' "${_request[3]}" >>"$_state.cleanups"
      printf '%s\n' "${_request[0]}" >>"$_state.unclean"
    fi
  done
}

trap _clean_up EXIT
for _file in "${@:1:$#-1}"; do . "$_file"; done

while read -r _order <&3 && [[ $_order == call ]]; do
  _read_request "$_state.request"
  cd "${_request[1]}"
  _take_variables
  declare -F "${_request[2]}" >/dev/null || { echo "no functions file defines ${_request[2]}"; exit 1; }
  "${_request[2]}" 3<&- 4>&-
  # A functions file may have turned set -e off.
  (($? == 0)) || exit 1
  _give_variables
  if [[ -n ${_request[3]} ]]; then
    _cleanups+=("$_state.request.${#_cleanups[@]}")
    printf '%s\0' "${_request[@]}" >"${_cleanups[-1]}"
  fi
  pwd >&4
done
