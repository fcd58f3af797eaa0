"""Results in plain words, for the report and `lotka estimate` alike. Each function takes a row of a result table."""
