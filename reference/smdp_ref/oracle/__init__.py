"""Check another implementation against this one, and generate inputs to test it with."""

from smdp_ref import _moved
from smdp_ref.oracle.in_process import assert_conforms

__all__ = ["assert_conforms"]

_moved.forward_attributes(__name__)
