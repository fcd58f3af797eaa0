"""Survivorship models, and their fits to life tables."""
