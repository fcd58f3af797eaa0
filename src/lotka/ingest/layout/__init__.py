"""Where the table lies in a file, and what shape it has."""
