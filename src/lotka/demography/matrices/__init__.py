"""What a matrix model says by itself, and the life table that it implies."""
