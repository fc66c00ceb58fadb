"""Runs the examples on a page of a manual.

A `rev` block must compile, and is saved if its first line is a comment that names a file. In a `console` block each
`$ revcomp` line runs, and must print what follows it, where `...` stands for anything. A `pycon` block is a doctest.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import revcomp

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_examples(page, cli, may_differ=lambda example: False):
    """An example for which `may_differ` holds may print something else, but must succeed if it did."""
    names = {"revcomp": revcomp}
    for kind, text in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL):
        assert kind in ("rev", "console", "pycon", "json", "sh", "text")
        if kind in ("rev", "json"):
            assert revcomp.compile(revcomp.parse(text, format=kind, folder="."), effort="fast", clean=200).verification
            if name := re.match(r"# (\w+\.rev)\n", text):
                Path(name[1]).write_text(text, "utf-8")
        elif kind == "console":
            _run_commands(text, cli, may_differ)
        elif kind == "pycon":
            names = _run_python(text, page, names, may_differ)


def _run_commands(text, cli, may_differ):
    for line, _, wanted in (part.partition("\n") for part in re.split(r"(?m)^\$ revcomp ", text)[1:]):
        result = cli(*shlex.split(line))
        if may_differ(line):
            assert not result.exit_code or wanted.startswith(("error: ", "circuit and function differ")), (
                f"{line}\n{result.output}"
            )
        else:
            assert doctest.OutputChecker().check_output(wanted, result.output, FLAGS), f"{line}\n{result.output}"


def _run_python(text, page, names, may_differ):
    for module in re.findall(r"^>>> (?:from|import) (\w+)", text, re.MULTILINE):
        pytest.importorskip(module)
    test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
    for example in test.examples:
        if may_differ(example.source) and not example.exc_msg:
            example.want = "..."
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
    return test.globs
