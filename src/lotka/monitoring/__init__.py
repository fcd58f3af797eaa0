"""State-space fits of monitored populations to their counts and bags. `fits.fit_populations` is the way in."""
