"""Counts for the resource estimator of Microsoft's QDK."""

from __future__ import annotations

from typing import Any

from qdk.estimator import LogicalCounts

from revcomp.circuit.cost import depth_bound
from revcomp.circuit.netlist import Netlist
from revcomp.integrations.logical_gates import dear_gates, rotation_count


def to_qdk(netlist: Netlist) -> Any:
    """The depth in rotations is an upper bound: a U gate holds up to three."""
    toffolis, t_gates, measurements = dear_gates(netlist.circuit)
    rotations = rotation_count(netlist.circuit)
    return LogicalCounts(
        {
            "numQubits": len(netlist.wires),
            "cczCount": toffolis,
            "tCount": t_gates,
            "measurementCount": measurements,
            "rotationCount": rotations,
            "rotationDepth": rotations and min(rotations, 3 * depth_bound(netlist.circuit, "depth")),
        }
    )
