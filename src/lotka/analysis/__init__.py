"""The analysis as stages, each a function from named tables and settings to named tables.

This is the only place where the science is wired together. `stages.py` declares what each stage reads and writes.
The workflow makes a job of each stage, and `in_memory.py` runs the same stages for Python and `lotka estimate`.
"""
