"""The result folder: its lock, its manifest, replacing it in one step, and what changed in it."""
