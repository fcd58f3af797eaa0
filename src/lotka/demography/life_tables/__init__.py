"""What a life table says by itself."""
