"""Sizes at which several routes change their way, each with its reason."""

QUICK_TABLE = 12
"""Up to this many inputs, an expression's whole table takes milliseconds to make and to minimise.

So the routes for tables get their turn even where another has a good circuit. Beyond it, they run only if the best
circuit so far is dear enough to repay them, or if there is none.
"""

STRUCTURED_PRODUCT = 20
"""Up to this many bits, the tables of a modular product are short enough for their very entries to save gates.

So routes that study those compete with the look-ups that cost the same for any data.
"""

AMPLE_FOR_A_SUM = 3
"""Clean wires for each wire of a plain addition or XOR, beyond which none of its circuits gets cheaper.

It is lent no more, so that the turns of a loop, which each hold a few more wires, share one answer.
"""
