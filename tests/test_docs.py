"""Runs the examples in the README, the docs and the docstrings.

A `rev` block must compile, and is saved if its first line is a comment that names a file. In a `console` block each
`$ revcomp` line runs, and must print what follows it, where `...` stands for anything. A `pycon` block is a doctest.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import EXAMPLES, ROOT

import revcomp
from revcomp.api import compiling

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, cli):
    shutil.copytree(EXAMPLES, "examples")
    names = {"revcomp": revcomp}
    for kind, text in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL):
        assert kind in ("rev", "console", "pycon", "json", "sh", "text")
        if kind in ("rev", "json"):
            assert revcomp.compile(revcomp.parse(text, format=kind, folder="."), effort="fast", clean=200).verification
            if name := re.match(r"# (\w+\.rev)\n", text):
                Path(name[1]).write_text(text, "utf-8")
        elif kind == "console":
            for line, _, wanted in (part.partition("\n") for part in re.split(r"(?m)^\$ revcomp ", text)[1:]):
                printed = cli(*shlex.split(line)).output
                assert doctest.OutputChecker().check_output(wanted, printed, FLAGS), f"{line}\n{printed}"
        elif kind == "pycon":
            for module in re.findall(r"^>>> (?:from|import) (\w+)", text, re.MULTILINE):
                pytest.importorskip(module)
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_docstrings():
    result = doctest.testmod(compiling)
    assert result.attempted and not result.failed
