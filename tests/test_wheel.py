import os
import subprocess
import sys
import zipfile

import pytest
from helpers import ROOT


def test_the_wheel_is_pure_typed_and_runs_outside_the_checkout(tmp_path):
    builders = pytest.importorskip("hatchling.builders.wheel")
    (wheel,) = builders.WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    assert wheel.endswith("-py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site := tmp_path / "site")
    assert (site / "revcomp" / "py.typed").exists()
    script = "import revcomp; print(revcomp.parse('gate g(x) { flip x }').name, revcomp.__file__)"
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, text=True
    )
    assert printed == f"g {site / 'revcomp' / '__init__.py'}\n"
