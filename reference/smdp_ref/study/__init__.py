"""Experiments, their statistics and their figures. Nothing here reads or writes a file."""
