"""Models, fares and results as CSV, NumPy arrays and JSON."""
