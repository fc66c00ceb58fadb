import errno
import os

import numpy as np
import pytest

import revcomp
from revcomp.support.storage import cached_table, write_text


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    def until_the_disk_is_full():
        yield from ["new"] * 10_000
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (path := tmp_path / "f.json").write_text("old")
    with pytest.raises(revcomp.InputError, match="No space left"):
        write_text(path, until_the_disk_is_full())
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_links_and_permissions_are_kept(tmp_path):
    (path := tmp_path / "f").write_text("old")
    path.chmod(0o640)
    (link := tmp_path / "link").symlink_to(path)
    write_text(link, ["new"])
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "new", 0o640)


@pytest.mark.parametrize("damage", [None, lambda b: b"", lambda b: b[:-8], lambda b: b[:-1] + b"\1"])
def test_a_cached_table_is_rebuilt_only_if_damaged(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("REVCOMP_CACHE_DIR", str(tmp_path))
    builds = []

    def squares():
        builds.append(1)
        return np.arange(4) ** 2

    cached_table(squares)()
    (path,) = tmp_path.iterdir()
    if damage:
        path.write_bytes(damage(path.read_bytes()))
    assert cached_table(squares)().tolist() == [0, 1, 4, 9]
    assert len(builds) == (2 if damage else 1)


def test_an_unwritable_cache_only_costs_time(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("REVCOMP_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert cached_table(lambda: np.arange(3))().tolist() == [0, 1, 2]
