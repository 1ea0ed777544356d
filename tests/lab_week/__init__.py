"""A busy week in a fictional lab, against `friday serve` and real servers. It prints every push, for a person to read.

Run it with `python -m tests.lab_week FOLDER`. It takes about five minutes, so it is no part of the test suite.
"""
