"""The parts of `bench.py`: its yards, one trial, many trials, saved runs, tables and the report."""
