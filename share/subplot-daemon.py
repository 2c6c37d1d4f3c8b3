"""Subplot's lib/daemon.py. It shares its state with subplot-daemon.sh."""

import atexit
import json
import os
import re
import shlex
import socket
import subprocess
import threading
import time
from pathlib import Path
from typing import Any, Mapping, Optional, Union

_DAEMONS = Path(os.environ["STEP_EXIT"]).with_suffix(".daemons")
_START_ERROR = _DAEMONS.with_suffix(".start-error")
_FILES = Path(os.environ["STEP_FILES"])
# A scenario's variables, such as its PATH, are not for our own tools.
_ENVIRONMENT = dict(os.environ)
_PRELUDE = """
. "$SUITEDIR/lib/steps.sh"
trap - EXIT TERM
. "$SUITEDIR/lib/subplot-daemon.sh"
"""

_Port = Union[int, str]
_Variables = Union[str, Mapping[str, str], None]


def _shell(*words: str) -> None:
    # On stdin, because pgrep would find its own pattern in an argument.
    script = os.fsencode(_PRELUDE + shlex.join(words))
    result = subprocess.run(
        ["/bin/sh"], input=script, stdout=subprocess.PIPE, env=_ENVIRONMENT
    )
    if result.returncode != 0:
        complaint = result.stdout.decode(errors="replace").strip()
        raise AssertionError(complaint or f"{words[0]} failed")


def _stem(name: str) -> str:
    """The start of the names of a daemon's files, as in the built-in steps."""
    return re.sub(r"^\.|[%/]", lambda mark: f"%{ord(mark[0]):x}", name)


def _file(name: str, kind: str) -> Path:
    return _DAEMONS / f"{_stem(name)}.{kind}"


def _daemon_shell_script(ctx: object, filename: str) -> None:
    path = Path(filename)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes((_FILES / filename).read_bytes())
    path.chmod(0o755)


def _daemon_start(
    ctx: Any, path: str, args: Optional[str] = None, name: str = "",
    env: _Variables = None,
) -> None:
    _shell("is_not_running", _stem(name))
    variables = json.loads(env) if isinstance(env, str) else env or {}
    # Subplot looks in the scenario's directory.
    if os.path.isfile(path) and os.access(path, os.X_OK):
        path = os.path.join(".", path)
    _DAEMONS.mkdir(exist_ok=True)
    stdout, stderr = _file(name, "stdout"), _file(name, "stderr")
    stdout.unlink(missing_ok=True)
    stderr.unlink(missing_ok=True)
    # Once we have gone, the script can't tell that the daemon was ours.
    atexit.unregister(_shell)
    atexit.register(_shell, "stop_daemons")
    with stdout.open("wb") as out, stderr.open("wb") as err:
        daemon = subprocess.Popen(
            [path, *(args or "").split()],
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=err,
            env={**os.environ, **variables},
        )
    _file(name, "pid").write_text(f"{daemon.pid} {os.getpid()}\n")
    # pgrep would still find a zombie.
    threading.Thread(target=daemon.wait, daemon=True).start()
    ctx.declare("_daemon")[name] = {
        "pid": daemon.pid, "stdout": str(stdout), "stderr": str(stderr)
    }


def _port_is(check: str, port: _Port) -> bool:
    """A failure is left for daemon_start_succeeds and its like to judge."""
    try:
        _shell("check", check, str(port))
    except AssertionError as error:
        _START_ERROR.write_text(str(error))
        return False
    _START_ERROR.write_text("")
    return True


def _daemon_start_soonish(
    ctx: object, path: str, args: Optional[str] = None, name: str = "",
    port: _Port = "", env: _Variables = None,
) -> None:
    if _port_is("port-is-free", port):
        _daemon_start(ctx, path, args, name, env)
        _port_is("await-port", port)


def daemon_start_on_port(
    ctx: object, path: str, args: Optional[str] = None, name: str = "",
    port: _Port = "", env: _Variables = None,
) -> None:
    _daemon_start_soonish(ctx, path, args, name, port, env)
    daemon_start_succeeds(ctx)


def daemon_wait_for_port(host: str, port: _Port, timeout: float = 5.0) -> None:
    deadline = time.monotonic() + timeout
    while True:
        try:
            with socket.create_connection((host, int(port)), timeout) as link:
                # The kernel may connect a socket to itself.
                if link.getsockname() == link.getpeername():
                    raise ConnectionRefusedError(f"nothing listens on {port}")
                return
        except OSError:
            if time.monotonic() > deadline:
                raise
        time.sleep(0.05)


def daemon_stop(
    ctx: object, path: object = None, args: object = None, name: str = "",
    port: object = None, env: object = None,
) -> None:
    """As a cleanup, it gets all the captures of the step that it undoes."""
    _shell("stop_daemon", _stem(name))


def _daemon_stop_soonish(
    ctx: object, path: object = None, args: object = None, name: str = "",
    port: object = None, env: object = None,
) -> None:
    if _file(name, "pid").exists():
        daemon_stop(ctx, name=name)


def daemon_no_such_process(ctx: object, args: str) -> None:
    _shell("no_such_process", args)


def daemon_process_exists(ctx: object, args: str) -> None:
    _shell("process_exists", args)


def daemon_start_fails_with(ctx: object, message: str) -> None:
    _shell("start_failed_with", message)


def daemon_start_succeeds(ctx: object) -> None:
    _shell("start_succeeded")


def daemon_has_produced_output(ctx: object, name: str) -> None:
    _shell("await_output", _stem(name))


def _output(name: str, stream: str) -> str:
    if not _file(name, "pid").exists():
        raise AssertionError(f"no step has started a daemon {name}")
    return _file(name, stream).read_bytes().decode(errors="surrogateescape")


def daemon_get_stdout(ctx: object, name: str) -> str:
    return _output(name, "stdout")


def daemon_get_stderr(ctx: object, name: str) -> str:
    return _output(name, "stderr")


def _unescape(text: str) -> str:
    return text.encode("latin-1", "backslashreplace").decode("unicode_escape")


def daemon_stdout_is(ctx: object, name: str, text: str) -> None:
    if _output(name, "stdout") != _unescape(text):
        raise AssertionError(f"the stdout of {name} is not {text!r}")


def daemon_stderr_is(ctx: object, name: str, text: str) -> None:
    if _output(name, "stderr") != _unescape(text):
        raise AssertionError(f"the stderr of {name} is not {text!r}")


def daemon_stdout_contains(ctx: object, name: str, text: str) -> None:
    if _unescape(text) not in _output(name, "stdout"):
        raise AssertionError(f"the stdout of {name} lacks {text!r}")


def daemon_stdout_doesnt_contain(ctx: object, name: str, text: str) -> None:
    if _unescape(text) in _output(name, "stdout"):
        raise AssertionError(f"the stdout of {name} contains {text!r}")
