"""Which names stand for the same taxon, and where it belongs."""
