"""How many ancillas of each kind a circuit may use."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    """Ancillas follow the data wires in this order: burnable, clean, garbage, dirty."""

    clean: int = 0
    dirty: int = 0
    burnable: int = 0
    garbage: int = 0

    @property
    def zeroed(self) -> int:
        """The wires that start at zero."""
        return self.burnable + self.clean

    @property
    def unknown(self) -> int:
        """The wires that start in any state."""
        return self.garbage + self.dirty

    @property
    def total(self) -> int:
        return self.zeroed + self.unknown

    def best(self, count: int) -> Budget:
        """The budget cut down to its `count` most useful wires."""
        burnable = min(self.burnable, count)
        clean = min(self.clean, count - burnable)
        garbage = min(self.garbage, count - burnable - clean)
        return Budget(clean, min(self.dirty, count - burnable - clean - garbage), burnable, garbage)

    def expendable(self, width: int) -> list[int]:
        """The wires that need not be restored, after `width` data wires."""
        return [*range(width, width + self.burnable), *range(width + self.zeroed, width + self.total - self.dirty)]


def rung_below(count: int) -> int:
    """The last of 0, 1, 2, 3, 4, 6, 8, 12, 16, 24 and so on that is below the count."""
    dropped = max(0, (count - 1).bit_length() - 2)
    return count - 1 >> dropped << dropped
