"""The orders in which passes are offered each step.

A simpler spelling is nearly always cheaper, but not on every budget. So the planner builds both, and keeps the better.
"""

from __future__ import annotations

from revcomp.ir.translation import Pass
from revcomp.passes.branches import condition_each_side, merge_sides
from revcomp.passes.fusing import fuse_updates
from revcomp.passes.loops import unroll_if_short, unroll_if_turns_fuse
from revcomp.passes.updates import simplify_then_update, update_as_written

AS_WRITTEN: tuple[Pass, ...] = (update_as_written, condition_each_side, unroll_if_short)
SIMPLIFIED: tuple[Pass, ...] = (simplify_then_update, merge_sides, unroll_if_turns_fuse, fuse_updates)
