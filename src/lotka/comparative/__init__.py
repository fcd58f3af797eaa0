"""Questions across species: line fits, PGLS and tests among groups."""
