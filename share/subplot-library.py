"""The names that a Subplot project's Python functions may use without importing them."""

import logging
import os
import pathlib
import re
import shlex
import subprocess

srcdir = os.environ["SRCDIR"]

_FILES = pathlib.Path(os.environ["STEP_FILES"])
_LAST = {name: pathlib.Path(os.environ["STEP_" + name.upper()]) for name in ("stdout", "stderr", "exit")}


class Context(dict):
    def __init__(self):
        super().__init__()
        self._namespaces, self._values = {}, {}

    def as_dict(self):
        return dict(self)

    def declare(self, name):
        return self._namespaces.setdefault(name, Context())

    def remember_value(self, name, value):
        self._values[name] = value

    def recall_value(self, name):
        return self._values[name]

    def expand_values(self, text):
        return re.sub(r"\$\{([^}]*)\}", lambda match: str(self.recall_value(match[1])), text)


def get_file(name):
    return (_FILES / name).read_bytes()


def log_value(message, level, value):
    logging.debug("%s: %r", message, value)


def assert_eq(left, right):
    if left != right:
        raise AssertionError(f"{left!r} is not {right!r}")


def assert_ne(left, right):
    if left == right:
        raise AssertionError(f"both are {left!r}")


def assert_dict_eq(left, right):
    assert_eq(dict(left), dict(right))


def runcmd_run(ctx, argv, env=None, **options):
    """Runs a command, and leaves its results where the built-in steps look for them."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    result = subprocess.run(argv, env={**os.environ, **(env or {})}, **options)
    _LAST["stdout"].write_bytes(result.stdout or b"")
    _LAST["stderr"].write_bytes(result.stderr or b"")
    _LAST["exit"].write_text(f"{result.returncode}\n")


def runcmd_try_to_run(ctx, argv0=None, args=""):
    runcmd_run(ctx, shlex.split(f"{shlex.quote(argv0)} {args}"))


def runcmd_step(ctx, argv0=None, args=""):
    runcmd_try_to_run(ctx, argv0, args)
    runcmd_exit_code_is_zero(ctx)


def runcmd_prepend_to_path(ctx, dirname=None):
    os.environ["PATH"] = f"{dirname}:{os.environ['PATH']}"


def runcmd_helper_srcdir_path(ctx):
    runcmd_prepend_to_path(ctx, srcdir)


def runcmd_get_exit_code(ctx):
    return int(_LAST["exit"].read_text())


def runcmd_get_stdout_raw(ctx):
    return _LAST["stdout"].read_bytes()


def runcmd_get_stderr_raw(ctx):
    return _LAST["stderr"].read_bytes()


def runcmd_get_stdout(ctx):
    return runcmd_get_stdout_raw(ctx).decode()


def runcmd_get_stderr(ctx):
    return runcmd_get_stderr_raw(ctx).decode()


def runcmd_exit_code_is(ctx, exit=None):
    assert_eq(runcmd_get_exit_code(ctx), int(exit))


def runcmd_exit_code_is_zero(ctx):
    runcmd_exit_code_is(ctx, 0)


def runcmd_exit_code_is_nonzero(ctx):
    assert_ne(runcmd_get_exit_code(ctx), 0)


def files_make_directory(ctx, path=None):
    pathlib.Path(path).mkdir(parents=True, exist_ok=True)


def _write(name, content):
    files_make_directory(None, os.path.dirname(name) or ".")
    pathlib.Path(name).write_bytes(content)


def files_create_from_text(ctx, filename=None, text=None):
    _write(filename, text.encode())


def files_create_from_embedded(ctx, embedded_file=None):
    _write(embedded_file, get_file(embedded_file))


def files_create_from_embedded_with_other_name(ctx, filename_on_disk=None, embedded_file=None):
    _write(filename_on_disk, get_file(embedded_file))
