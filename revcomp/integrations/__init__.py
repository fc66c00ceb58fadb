"""Qiskit, Cirq and Dask. Each module needs its optional extra."""
