"""What a header says: its words, its unit, and the column that they name."""
