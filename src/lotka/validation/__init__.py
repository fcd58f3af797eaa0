"""Methods scored against life tables and field rates, and the papers' printed values."""
