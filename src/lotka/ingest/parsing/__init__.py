"""Cells to named columns in canonical units."""
