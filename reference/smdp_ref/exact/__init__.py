"""Exact solvers in rational arithmetic, right on periodic, transient, tied and split chains."""
