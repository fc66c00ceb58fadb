"""Compiles the ratchet's cases, and records each that is new or cheaper.

A case that got dearer keeps its record, so that small losses cannot add up. To accept a loss, delete its line.
"""

import json
import sys
import tempfile
from pathlib import Path

from ratchet.cases import CASES, RECORD, is_worse, measured, recorded


def main():
    before, records, losses = recorded(), {}, 0
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            now = measured(case, Path(folder))
            old = before.get(case, now)
            worse = is_worse(case, now, old)
            records[case] = now if now.cost <= old.cost and not worse else old
            losses += worse
            if now[:2] != old[:2]:
                print(f"{case}: {old.cost} on {old.ancillas} ancillas -> {now.cost} on {now.ancillas}")
    lines = (f"{json.dumps(case)}: {json.dumps(result._asdict())}" for case, result in records.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    print(f"{len(records)} cases, {losses} too dear")
    return int(losses > 0)


if __name__ == "__main__":
    sys.exit(main())
