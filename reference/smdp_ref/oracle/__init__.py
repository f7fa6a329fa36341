"""Check another implementation against this one, and generate inputs to test it with."""
