"""SymPy checks of the paper's mathematics, run on the shipped functions."""
