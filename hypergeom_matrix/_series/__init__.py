"""One series in exact numbers: its poles, its domain, its transformations, and forecasts of its terms."""
