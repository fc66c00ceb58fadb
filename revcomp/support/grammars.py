"""Parsers for the grammars in `grammar/`. Building one takes longer than most jobs, so its tables are cached."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import lark

from revcomp.support.storage import cached_bytes


def lalr_parser(name: str, caller: Path, **options: Any) -> lark.Lark:
    """A wheel carries the grammars inside the package, and a checkout beside it. `caller` holds the options."""
    package = Path(__file__).resolve().parent.parent
    text = ((package if (package / "grammar").is_dir() else package.parent) / "grammar" / name).read_text("utf-8")

    def build() -> bytes:
        lark.Lark(text, parser="lalr", **options).save(buffer := io.BytesIO())
        return buffer.getvalue()

    source = f"{lark.__version__} {text}".encode() + caller.read_bytes()
    return lark.Lark.load(io.BytesIO(cached_bytes(f"{name}.parser", source, build)))
