import gc
import os
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import revcomp
from revcomp.cli.main import app

os.environ["QDK_PYTHON_TELEMETRY"] = "none"
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def load(tmp_path):
    """Saves text or bytes under a name, and loads that file."""

    def save_and_load(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return revcomp.load(tmp_path / name, **options)

    return save_and_load


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments, input=None: CliRunner().invoke(
        app, list(map(str, arguments)), input, catch_exceptions=False
    )


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests and cases that are marked long")


def pytest_collection_modifyitems(config, items):
    """Leaves out a test that is marked `long`. One marked `long(every=3)` keeps a third of its cases."""
    if config.getoption("--long"):
        return
    kept, left_out, cases_seen = [], [], Counter()
    for item in items:
        mark = item.get_closest_marker("long")
        if mark is None or ("every" in mark.kwargs and cases_seen[item.function] % mark.kwargs["every"] == 0):
            kept.append(item)
        else:
            left_out.append(item)
        cases_seen[item.function] += 1
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


def pytest_collection_finish():
    """Spares the collector from walking every imported SDK again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


def pytest_sessionfinish(session):
    """CI installs every outside reader, so a skipped test there is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("REVCOMP_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
