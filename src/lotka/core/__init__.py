"""The shared vocabulary: columns, flags, issues, errors, settings, arrays, seeds and the tree."""
