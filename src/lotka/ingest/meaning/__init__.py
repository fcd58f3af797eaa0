"""What the columns are, from their headers, their values and each other."""
