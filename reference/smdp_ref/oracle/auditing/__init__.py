"""The audit of a run that made its own draws: its arithmetic by replay, its picks by bets."""
