"""Holds a Subplot project's Python functions for one scenario. subplot.sh has the other end.

Usage: python3 subplot-functions.py FUNCTIONS_FILE... STATE
"""

import inspect
import os
import runpy
import signal
import sys
import traceback

*FILES, STATE = sys.argv[1:]
LIBRARY = {}
for part in ("runcmd", "files", "daemon", "library"):
    LIBRARY.update(runpy.run_path(os.path.join(os.path.dirname(__file__), f"subplot-{part}.py")))
VARIABLES = os.environ["STEP_ENV"]
UNSET = VARIABLES + ".unset"


def main():
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("stopped by SIGTERM"))
    orders, answers = open(3), open(4, "w", buffering=1)
    for descriptor in (3, 4):
        os.set_inheritable(descriptor, False)
    names, context, cleanups = dict(LIBRARY, __name__="subplot"), LIBRARY["Context"](), []
    try:
        for path in FILES:
            with open(path, "rb") as file:
                exec(compile(file.read(), os.path.basename(path), "exec"), names)
        while orders.readline() == "call\n":
            label, directory, function, cleanup, captures = read_request()
            os.chdir(directory)
            before = take_variables()
            if not succeeds(names, function, context, captures):
                return
            give_variables(before)
            if cleanup:
                cleanups.append((label, cleanup, captures))
            print(os.getcwd(), file=answers)
    finally:
        for label, cleanup, captures in reversed(cleanups):
            print_to(STATE + ".cleanups")
            if not succeeds(names, cleanup, context, captures):
                print(f"the cleanup function {cleanup} failed", flush=True)
                with open(STATE + ".unclean", "a") as file:
                    print(label, file=file)


def read_request():
    with open(STATE + ".request", encoding="utf-8", newline="") as file:
        fields = file.read().split("\0")[:-1]
    # As in Subplot, a capture is a string whatever its type.
    return (*fields[:4], dict(zip(fields[4::3], fields[6::3])))


def succeeds(names, function, context, captures):
    try:
        if function not in names:
            raise NameError(f"no functions file defines {function}")
        result = names[function](context, **captures)
        if inspect.iscoroutine(result) or inspect.isgenerator(result) or inspect.isasyncgen(result):
            raise TypeError(f"{function} is async or a generator, so calling it runs nothing")
        return True
    except BaseException as error:
        traceback.print_exception(type(error), error, error.__traceback__.tb_next)
        return False
    finally:
        sys.stdout.flush()
        sys.stderr.flush()


def print_to(path):
    with open(path, "ab") as file:
        for descriptor in (1, 2):
            os.dup2(file.fileno(), descriptor)


def take_variables():
    """The other steps' variables come in, and ours go out, through the files in STEP_ENV."""
    os.makedirs(UNSET, exist_ok=True)
    for name in os.listdir(UNSET):
        os.environ.pop(name, None)
    for name in os.listdir(VARIABLES):
        with open(os.path.join(VARIABLES, name)) as file:
            value = file.read()
        os.environ[name] = value[:-1] if value.endswith("\n") else value
    return dict(os.environ)


def give_variables(before):
    for name in before.keys() - os.environ.keys():
        open(os.path.join(UNSET, name), "w").close()
        if os.path.exists(os.path.join(VARIABLES, name)):
            os.remove(os.path.join(VARIABLES, name))
    for name, value in os.environ.items():
        if before.get(name) != value:
            with open(os.path.join(VARIABLES, name), "w") as file:
                print(value, file=file)


main()
