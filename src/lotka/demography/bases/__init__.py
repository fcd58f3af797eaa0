"""What an estimate rests on: each basis turns its data into the parameters that methods read."""
