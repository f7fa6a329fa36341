"""Check another implementation against this one, and generate inputs to test it with."""

from smdp_ref.oracle.in_process import assert_conforms

__all__ = ["assert_conforms"]
