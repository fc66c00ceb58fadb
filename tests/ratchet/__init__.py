"""A broad set of inputs, and what each cost at its best. `tests/record_costs.py` records the gains."""
