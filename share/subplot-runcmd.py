"""Subplot's lib/runcmd.py. It shares its state with the built-in steps."""

import os
import re
import shlex
import subprocess
from pathlib import Path
from typing import Any, Sequence, Union

_STDOUT = Path(os.environ["STEP_STDOUT"])
_STDERR = Path(os.environ["STEP_STDERR"])
_EXIT = Path(os.environ["STEP_EXIT"])
# It holds the name of the file that the next command reads.
_INPUT = _EXIT.with_suffix(".input")
_ARGV = _EXIT.with_suffix(".argv")
_FILES = Path(os.environ["STEP_FILES"])
_SRCDIR = os.environ["SRCDIR"]


def _expect(holds: object, complaint: str) -> None:
    if not holds:
        raise AssertionError(complaint)


def _result(path: Path) -> bytes:
    _expect(_EXIT.exists(), "no command has been run")
    return path.read_bytes()


def runcmd_run(ctx: object, argv: Sequence[str], **options: Any) -> None:
    options["env"] = {**os.environ, **(options.get("env") or {})}
    options.setdefault("stdout", subprocess.PIPE)
    options.setdefault("stderr", subprocess.PIPE)
    with open(_INPUT.read_bytes()[:-1], "rb") as stdin:
        runcmd_stdin_from_file(ctx, os.devnull)
        if "input" not in options:
            options.setdefault("stdin", stdin)
        result = subprocess.run(argv, **options)
    words = [argv] if isinstance(argv, (str, bytes, Path)) else argv
    _ARGV.write_bytes(b"".join(os.fsencode(word) + b"\0" for word in words))
    _STDOUT.write_bytes(result.stdout or b"")
    _STDERR.write_bytes(result.stderr or b"")
    _EXIT.write_text(f"{result.returncode}\n")


def runcmd_get_argv(ctx: object) -> Sequence[str]:
    return os.fsdecode(_result(_ARGV)).split("\0")[:-1]


def runcmd_get_exit_code(ctx: object) -> int:
    return int(_result(_EXIT))


def runcmd_helper_srcdir_path(ctx: object) -> None:
    runcmd_prepend_to_path(ctx, _SRCDIR)


def runcmd_helper_script(ctx: object, script: str) -> None:
    path = Path(script)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes((_FILES / script).read_bytes())
    path.chmod(0o755)


def runcmd_prepend_to_path(ctx: object, dirname: str) -> None:
    os.environ["PATH"] = f"{dirname}:{os.environ['PATH']}"


def runcmd_set_environment_variable(
    ctx: object, variable: str, value: str
) -> None:
    os.environ[variable] = value


def runcmd_unset_environment_variable(ctx: object, variable: str) -> None:
    os.environ.pop(variable, None)


def runcmd_stdin_from_file(ctx: object, file: str) -> None:
    _INPUT.write_bytes(os.fsencode(os.path.abspath(file)) + b"\n")


def runcmd_stdin_is(ctx: object, text: str) -> None:
    path = _EXIT.with_suffix(".stdin")
    path.write_bytes(text.encode())
    runcmd_stdin_from_file(ctx, str(path))


def runcmd_try_to_run_in(
    ctx: object, dirname: str, argv0: str, args: str = ""
) -> None:
    runcmd_run(ctx, [argv0, *shlex.split(args)], cwd=dirname)


def runcmd_try_to_run(ctx: object, argv0: str, args: str = "") -> None:
    runcmd_try_to_run_in(ctx, ".", argv0, args)


def runcmd_step_in(
    ctx: object, dirname: str, argv0: str, args: str = ""
) -> None:
    runcmd_try_to_run_in(ctx, dirname, argv0, args)
    runcmd_exit_code_is_zero(ctx)


def runcmd_step(ctx: object, argv0: str, args: str = "") -> None:
    runcmd_step_in(ctx, ".", argv0, args)


def runcmd_exit_code_is(ctx: object, exit: Union[int, str]) -> None:
    code = runcmd_get_exit_code(ctx)
    _expect(code == int(exit), f"the exit code is {code}, not {exit}")


def runcmd_exit_code_is_not(ctx: object, exit: Union[int, str]) -> None:
    code = runcmd_get_exit_code(ctx)
    _expect(code != int(exit), f"the exit code is {code}")


def runcmd_exit_code_is_zero(ctx: object) -> None:
    runcmd_exit_code_is(ctx, 0)


def runcmd_exit_code_is_nonzero(ctx: object) -> None:
    runcmd_exit_code_is_not(ctx, 0)


class _Stream:
    def __init__(self, name: str, path: Path) -> None:
        self.name, self.path = name, path

    def raw(self, ctx: object) -> bytes:
        return _result(self.path)

    def text(self, ctx: object) -> str:
        return self.raw(ctx).decode()

    def equals(self, ctx: object, text: str) -> None:
        holds = self.raw(ctx) == text.encode()
        _expect(holds, f"{self.name} is not {text!r}")

    def differs(self, ctx: object, text: str) -> None:
        _expect(self.raw(ctx) != text.encode(), f"{self.name} is {text!r}")

    def contains(self, ctx: object, text: str) -> None:
        _expect(text.encode() in self.raw(ctx), f"{self.name} lacks {text!r}")

    def lacks(self, ctx: object, text: str) -> None:
        holds = text.encode() not in self.raw(ctx)
        _expect(holds, f"{self.name} contains {text!r}")

    def matches(self, ctx: object, regex: str) -> None:
        match = re.search(regex, self.text(ctx))
        _expect(match, f"{self.name} does not match {regex}")

    def mismatches(self, ctx: object, regex: str) -> None:
        match = re.search(regex, self.text(ctx))
        _expect(not match, f"{self.name} matches {regex}")


_out, _err = _Stream("stdout", _STDOUT), _Stream("stderr", _STDERR)
runcmd_get_stdout_raw, runcmd_get_stderr_raw = _out.raw, _err.raw
runcmd_get_stdout, runcmd_get_stderr = _out.text, _err.text
runcmd_stdout_is, runcmd_stderr_is = _out.equals, _err.equals
runcmd_stdout_isnt, runcmd_stderr_isnt = _out.differs, _err.differs
runcmd_stdout_contains, runcmd_stderr_contains = _out.contains, _err.contains
runcmd_stdout_doesnt_contain = _out.lacks
runcmd_stderr_doesnt_contain = _err.lacks
runcmd_stdout_matches_regex = _out.matches
runcmd_stderr_matches_regex = _err.matches
runcmd_stdout_doesnt_match_regex = _out.mismatches
runcmd_stderr_doesnt_match_regex = _err.mismatches
