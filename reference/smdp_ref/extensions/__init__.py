"""What goes past the paper. Each improvement is an argument to the same Steps 1 to 7."""
