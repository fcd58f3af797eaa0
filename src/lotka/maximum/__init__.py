"""One calibrated maximum growth rate for each population, the atlas of them, and realised growth beside it."""
