"""The parts that programs are made of, and the scope that they are drawn from."""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace


class Memory(dict):
    """Each register's bits as an unsigned number, and each name's value. `tests` logs the comparisons that ran.

    `free` holds the masks of the bits that a table leaves to the compiler, and `also` a cell's other neighbour.
    """

    def __init__(self, values, tests):
        super().__init__(values)
        self.tests = tests
        self.free = {}
        self.also = {}


@dataclass(frozen=True)
class Register:
    """A declaration. An array has a `length`, and one named `a[0]` is the only row of a nested array."""

    name: str
    width: int
    signed: bool = False
    modulus: int | None = None
    length: int | None = None

    @property
    def cells(self):
        return [self.name] if self.length is None else [f"{self.name}[{i}]" for i in range(self.length)]

    @property
    def limit(self):
        return self.modulus or 1 << self.width

    def declared(self, width=None):
        """`width` is other text for a plain register's width."""
        kind = f"mod {self.modulus}" if self.modulus else f"signed {self.width}" if self.signed else width or self.width
        if self.length is not None:
            return f"{self.name.replace('[0]', '[1]')}[{self.length}]: {kind}"
        return self.name if kind == 1 else f"{self.name}: {kind}"

    def whole(self, cell):
        bits = frozenset((cell, i) for i in range(self.width))
        return Place(cell, self.width, bits, lambda m: (cell, range(self.width)), self.signed, self.modulus)

    def holding(self, number):
        """The bits that an assignment of the number leaves."""
        return number % self.limit

    def reading(self, bits):
        return bits - (1 << self.width) if self.signed and bits >> self.width - 1 else bits


@dataclass(frozen=True)
class Place:
    """Some bits of one register. `locate` gives its cell and their positions, which may depend on a loop's index.

    `bits` holds every bit that it can be. A part of a `mod N` register is `locked`: it can only be read.
    """

    text: str
    width: int
    bits: frozenset
    locate: Callable
    signed: bool = False
    modulus: int | None = None
    locked: bool = False

    @property
    def limit(self):
        return self.modulus or 1 << self.width

    def raw(self, m):
        cell, positions = self.locate(m)
        if positions.step == 1:
            return m[cell] >> positions.start & (1 << self.width) - 1
        return sum((m[cell] >> position & 1) << i for i, position in enumerate(positions))

    def get(self, m):
        bits = self.raw(m)
        return bits - (1 << self.width) if self.signed and bits >> self.width - 1 else bits

    def put(self, m, number):
        cell, positions = self.locate(m)
        changed = self.raw(m) ^ number % self.limit
        m[cell] ^= sum((changed >> i & 1) << position for i, position in enumerate(positions))

    def sliced(self, cut, text):
        cells, positions = {cell for cell, _ in self.bits}, range(self.width)[cut]
        bits = frozenset((cell, i) for cell in cells for i in positions)
        return Place(
            f"{self.text}[{text}]",
            len(positions),
            bits,
            lambda m: (self.locate(m)[0], positions),
            locked=bool(self.modulus),
        )

    @property
    def value(self):
        return Value(self.text, self.get, self.bits, self.width, not self.signed, self.width)


@dataclass(frozen=True)
class Value:
    """An expression. Its magnitude has at most `size` bits, and it is never negative if `natural`.

    `width` is what `rotl` and `len` take it to have, if anything. A constant lists the `options` for its value.
    """

    text: str
    of: Callable
    reads: frozenset
    size: int
    natural: bool
    width: int | None = None
    options: tuple = ()

    def __str__(self):
        return self.text


def number(value, text=None):
    text = text or (f"({value})" if value < 0 else str(value))
    return Value(text, lambda m: value, frozenset(), value.bit_length(), value >= 0, options=(value,))


def compound(text, of, operands, size, natural, width=None):
    return Value(text, of, frozenset().union(*(each.reads for each in operands)), size, natural, width)


@dataclass(frozen=True)
class Statement:
    """`run(memory, backward)` does it or undoes it. A `single` statement can take a `when`."""

    text: str
    run: Callable
    writes: frozenset
    single: bool = True


def in_order(statements):
    def run(m, backward):
        for statement in reversed(statements) if backward else statements:
            statement.run(m, backward)

    writes = frozenset().union(*(statement.writes for statement in statements))
    return Statement("\n".join(statement.text for statement in statements), run, writes, single=False)


def braced(text):
    if "\n" not in text:
        return f"{{ {text} }}"
    return "{\n" + "".join(f"  {line}\n" for line in text.splitlines()) + "}"


@dataclass
class Preamble:
    """What goes before the last definition, and what the program has used so far."""

    lines: list = field(default_factory=list)
    numbers: list = field(default_factory=list)
    forms: Counter = field(default_factory=Counter)
    names: int = 0

    def fresh(self, stem):
        self.names += 1
        return f"{stem}{self.names}"

    def constant(self, text):
        name = self.fresh("K")
        self.lines.append(f"const {name} = {text}")
        return name


@dataclass(frozen=True)
class Scope:
    """What a piece may use. It must not read the `hidden` bits, nor write those or the `frozen` ones.

    `depth` is how many more levels of statements and calls may open. A `guarded` statement will get a `when`.
    """

    rng: random.Random
    preamble: Preamble
    registers: tuple
    depth: int
    constants: tuple = ()
    lets: tuple = ()
    hidden: frozenset = frozenset()
    frozen: frozenset = frozenset()
    guarded: bool = False

    def chance(self, probability):
        return self.rng.random() < probability

    def hiding(self, *places):
        return replace(self, hidden=self.hidden.union(*(place.bits for place in places)))

    def freezing(self, bits):
        return replace(self, frozen=self.frozen | bits)

    def deeper(self, **changes):
        return replace(self, depth=self.depth - 1, **changes)

    def place(self, fits=lambda place: True):
        """A place that may be read. Raises NoFit if a few tries find none."""
        for _ in range(12):
            place = self._any_place()
            if place.bits.isdisjoint(self.hidden) and fits(place):
                return place
        raise NoFit

    def target(self, fits=lambda place: not place.modulus):
        return self.place(lambda place: not place.locked and place.bits.isdisjoint(self.frozen) and fits(place))

    def array(self, fits=lambda register: True):
        """An array and its elements, all of which may be read."""
        for register in self.rng.sample(self.registers, len(self.registers)):
            elements = [register.whole(cell) for cell in register.cells]
            if register.length and fits(register) and all(each.bits.isdisjoint(self.hidden) for each in elements):
                return register, elements
        raise NoFit

    def _any_place(self):
        rng, register = self.rng, self.rng.choice(self.registers)
        place, n = register.whole(rng.choice(register.cells)), register.width
        if register.length and self.constants and self.chance(0.5):
            place = _indexed_element(register, rng.choice(self.constants))
        if n == 1 or self.chance(0.65):
            return place
        low = rng.randrange(n)
        high = rng.randint(low + 1, n)
        match rng.randrange(7):
            case 0 | 1:
                return place.sliced(slice(low, low + 1), str(rng.choice([low, low - n])))
            case 2:
                return place.sliced(slice(None, None, -1), "::-1")
            case 3:
                return place.sliced(slice(low, None, step := rng.choice([2, -1, -2])), f"{low}::{step}")
            case 4:
                return place.sliced(slice(None), rng.choice([":", f"0:{n}"]))
        return place.sliced(slice(low, high), f"{low}:{high}")


def _indexed_element(register, index):
    cells = register.cells
    return replace(
        register.whole(cells[0]),
        text=f"{register.name}[{index} % {len(cells)}]",
        bits=frozenset().union(*(register.whole(cells[i % len(cells)]).bits for i in index.options)),
        locate=lambda m: (cells[index.of(m) % len(cells)], range(register.width)),
    )


class NoFit(Exception):
    """The scope lacks what a form needs, so another must be drawn."""


class Forms:
    """The forms of one kind of piece. As a decorator, it adds one with a weight."""

    def __init__(self):
        self.makers, self.weights = [], []

    def __call__(self, weight):
        def add(maker):
            self.makers.append(maker)
            self.weights.append(weight)
            return maker

        return add

    def draw(self, scope, *arguments):
        for _ in range(10):
            (maker,) = scope.rng.choices(self.makers, self.weights)
            lines, forms = len(scope.preamble.lines), scope.preamble.forms.copy()
            try:
                piece = maker(scope, *arguments)
            except NoFit:
                del scope.preamble.lines[lines:]
                scope.preamble.forms = forms
                continue
            scope.preamble.forms[maker.__name__] += 1
            return piece
        raise NoFit


def require(holds):
    if not holds:
        raise NoFit
