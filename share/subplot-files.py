"""Subplot's lib/files.py. It shares its state with the built-in steps."""

import calendar
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

_DATADIR = Path(os.environ["DATADIR"]).resolve()
_FILES = Path(os.environ["STEP_FILES"])
_METADATA = str(Path(os.environ["STEP_EXIT"]).with_suffix(".metadata"))
_CHECK = os.path.join(os.path.dirname(__file__), "check.cjs")
_NODE = os.environ.get("CMDTEST_NODE") or shutil.which("node") or "node"


def _expect(holds: object, complaint: str) -> None:
    if not holds:
        raise AssertionError(complaint)


def _check(*words: str) -> None:
    env = {**os.environ, "NODE_OPTIONS": "", "NODE_EXTRA_CA_CERTS": ""}
    result = subprocess.run([_NODE, _CHECK, *words], env=env)
    _expect(result.returncode == 0, f"the check of {words[0]} failed")


def _write(name: str, content: bytes) -> None:
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content)


def _same(one: str, other: Path) -> bool:
    return Path(one).read_bytes() == other.read_bytes()


def files_relative(filename: str) -> str:
    return "./" + os.fspath(filename).lstrip("/")


def files_create_from_embedded(ctx: object, embedded_file: str) -> None:
    _write(embedded_file, (_FILES / embedded_file).read_bytes())


def files_create_from_embedded_with_other_name(
    ctx: object, filename_on_disk: str, embedded_file: str
) -> None:
    _write(filename_on_disk, (_FILES / embedded_file).read_bytes())


def files_create_executable_from_embedded(
    ctx: object, embedded_file: str
) -> None:
    files_create_from_embedded(ctx, embedded_file)
    os.chmod(embedded_file, 0o755)


def files_create_executable_from_embedded_with_other_name(
    ctx: object, filename_on_disk: str, embedded_file: str
) -> None:
    _write(filename_on_disk, (_FILES / embedded_file).read_bytes())
    os.chmod(filename_on_disk, 0o755)


def files_create_from_text(ctx: object, filename: str, text: str) -> None:
    _write(filename, text.encode())


def _removable(path: str) -> str:
    """A capture must not be able to remove the user's own files."""
    parent, name = os.path.split(os.fspath(path).rstrip("/") or "/")
    place = Path(os.path.normpath(Path(parent).resolve() / name))
    inside = _DATADIR in place.parents
    _expect(inside, f"{path} is outside the scenario's directory")
    return str(place)


def files_remove_file(ctx: object, filename: str) -> None:
    os.remove(_removable(filename))


def files_make_directory(ctx: object, path: str) -> None:
    os.makedirs(Path(path), exist_ok=True)


def files_remove_directory(ctx: object, path: str) -> None:
    shutil.rmtree(_removable(path))


def files_remove_empty_directory(ctx: object, path: str) -> None:
    os.rmdir(_removable(path))


def files_file_exists(ctx: object, filename: str) -> None:
    _expect(os.path.exists(filename), f"there is no {filename}")


def files_file_does_not_exist(ctx: object, filename: str) -> None:
    _expect(not os.path.lexists(filename), f"{filename} exists")


def files_directory_exists(ctx: object, path: str) -> None:
    _expect(os.path.isdir(path), f"there is no directory {path}")


def files_directory_does_not_exist(ctx: object, path: str) -> None:
    _expect(not os.path.isdir(path), f"there is a directory {path}")


def files_directory_is_empty(ctx: object, path: str) -> None:
    _expect(not os.listdir(path), f"{path} is not empty")


def files_directory_is_not_empty(ctx: object, path: str) -> None:
    _expect(os.listdir(path), f"{path} is empty")


def files_only_these_exist(ctx: object, filenames: str) -> None:
    found = sorted(os.listdir())
    wanted = set(filenames.replace(",", " ").split())
    _expect(set(found) == wanted, f"the files are {found}")


def files_file_contains(ctx: object, filename: str, data: str) -> None:
    holds = data.encode() in Path(filename).read_bytes()
    _expect(holds, f"{filename} lacks {data!r}")


def files_file_doesnt_contain(ctx: object, filename: str, data: str) -> None:
    holds = data.encode() not in Path(filename).read_bytes()
    _expect(holds, f"{filename} contains {data!r}")


def files_file_matches_regex(ctx: object, filename: str, regex: str) -> None:
    match = re.search(regex, Path(filename).read_text("utf-8"))
    _expect(match, f"{filename} does not match {regex}")


def files_match(ctx: object, filename1: str, filename2: str) -> None:
    holds = _same(filename1, Path(filename2))
    _expect(holds, f"{filename1} differs from {filename2}")


def files_do_not_match(ctx: object, filename1: str, filename2: str) -> None:
    holds = not _same(filename1, Path(filename2))
    _expect(holds, f"{filename1} is the same as {filename2}")


def file_and_embedded_file_match(
    ctx: object, filename: str, embedded: str
) -> None:
    holds = _same(filename, _FILES / embedded)
    _expect(holds, f"{filename} differs from the embedded {embedded}")


def file_and_embedded_file_do_not_match(
    ctx: object, filename: str, embedded: str
) -> None:
    holds = not _same(filename, _FILES / embedded)
    _expect(holds, f"{filename} is the same as the embedded {embedded}")


def files_touch(ctx: object, filename: str) -> None:
    Path(filename).touch()


def files_touch_with_timestamp(ctx: object, filename: str, mtime: str) -> None:
    seconds = calendar.timegm(time.strptime(mtime, "%Y-%m-%d %H:%M:%S"))
    files_touch(ctx, filename)
    os.utime(filename, (seconds, seconds))


def files_mtime_is_recent(ctx: object, filename: str) -> None:
    _check("age", filename, "recent")


def files_mtime_is_ancient(ctx: object, filename: str) -> None:
    _check("age", filename, "old")


def files_remember_metadata(ctx: object, filename: str) -> None:
    _check("remember", _METADATA, filename)


def files_has_remembered_metadata(ctx: object, filename: str) -> None:
    _check("metadata", _METADATA, filename, "same")


def files_has_different_metadata(ctx: object, filename: str) -> None:
    _check("metadata", _METADATA, filename, "different")
