"""Trait tables merged into one row for each taxon."""
