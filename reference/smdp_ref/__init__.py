"""The executable specification of a semi-Markov adaptive critic."""
