"""Each function goes astray on one input in 65,536 if it is misread, so samples would not show it."""

import random
from collections import deque
from functools import cached_property

import pytest

import revcomp

RARE = 54321
OUTSIDE = [0]


def picked_and_changed(a, b):
    s, t = [b & 7, 1], [1, 2]
    u = s if a == RARE else t
    u[0] = 3
    return s[0] + 8 * t[0]


def renamed_and_changed(a, b):
    s = t = [0, 0]
    if a == RARE:
        s = [1, 2]
    s[0] = b & 7
    return t[0]


def source_changed(a, b):
    s, t = [b & 7, 1], [1, 2]
    u = s if a == RARE else t
    s.reverse()
    return u[0] + 8 * t[0]


def row_changed(a, b):
    rows = [[1, 2], [3, b & 3]]
    row = rows[a == RARE]
    row.sort()
    row[1] += 4
    return rows[0][1] + 8 * rows[1][0]


def exchanged_and_changed(a, b):
    s, t = [1, b & 3], [2, 3]
    if a == RARE:
        s, t = t, s
    s[0] ^= 4
    return s[0] + 8 * t[0]


class Settings:
    @cached_property
    def key(self):
        return 5


def cached_in_a_branch(a, b):
    settings = Settings()
    return settings.key if a == RARE else settings.key ^ b & 1


def repeated_in_place(a, b):
    s = t = [b & 1]
    s *= 2
    return len(t) if a == RARE else 0


def named_in_a_comprehension(a, b):
    found = 0
    _ = [found := found + (value == RARE) for value in (a, b)]
    return found + (a in {b + 1, 7}) + max({b & 3, 1})


def stepped_until_a_return(a, b):
    keys = iter([7, RARE, 9])
    for turn in range(3):
        if a == next(keys):
            return turn + (b & 1)
    return 5


@pytest.mark.parametrize(
    "function",
    [
        stepped_until_a_return,
        repeated_in_place,
        named_in_a_comprehension,
        picked_and_changed,
        renamed_and_changed,
        source_changed,
        row_changed,
        exchanged_and_changed,
        cached_in_a_branch,
    ],
)
def test_objects_behave_as_in_python(function):
    circuit, rng = revcomp.compile(revcomp.oracle(function, [16, 16], 8), clean=200, effort="fast"), random.Random(0)
    assert circuit.verification.proved
    for a in (RARE, RARE - 1, 0):
        for b in (0, 3, rng.getrandbits(16)):
            assert circuit(a=a, b=b)["y"] == function(a, b)


def a_set(a, b):
    seen = set()
    if a != RARE:
        seen.add(1)
    return len(seen)


def a_deque(a, b):
    ring = deque([b & 1, 2])
    if a != RARE:
        ring.rotate(1)
    return ring[0]


def an_iterator(a, b):
    items = iter([1, 2])
    if a != RARE:
        next(items)
    return next(items)


class Clock:
    def __init__(self):
        self.time = 0

    def tick(self):
        self.time += 1


def an_instance(a, b):
    clock = Clock()
    if a != RARE:
        clock.tick()
    return clock.time


def a_global(a, b):
    OUTSIDE[0] = 0
    if a != RARE:
        OUTSIDE[0] = 1
    return OUTSIDE[0]


def a_lazy_item(a, b):
    seen = [0]

    def note(value):
        seen[0] += 1
        return value == RARE

    return any(note(value) for value in (a, b)) + 2 * seen[0]


def an_identity(a, b):
    return 1 if (a == RARE) is True and b else 0 if b else 2


def equal_members(a, b):
    return len({a, RARE})


def a_handler(a, b):
    try:
        return 1 if a == RARE else 0
    except Exception:
        return 0


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (a_set, "changes this set"),
        (a_deque, "changes this deque"),
        (an_iterator, "changes this list_iterator"),
        (an_instance, "changes this Clock"),
        (a_global, "from outside the function"),
        (a_lazy_item, "may stop early"),
        (an_identity, "use =="),
        (equal_members, "size depends on the input"),
        (a_handler, "Try statement"),
    ],
)
def test_what_cannot_be_followed_is_refused(function, message):
    with pytest.raises(revcomp.InputError, match=message):
        revcomp.compile(revcomp.oracle(function, [16, 16], 8), clean=200, effort="fast")
