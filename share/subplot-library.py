"""The names that a Subplot project's Python functions may use without importing them."""

import logging
import os
import pathlib
import re
import shlex
import subprocess

srcdir = os.environ["SRCDIR"]

_FILES = pathlib.Path(os.environ["STEP_FILES"])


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
