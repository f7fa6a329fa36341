"""Count the verdicts of a check, and word them."""
