"""What happens if a harvest goes on: projections with crowding and bad years."""
