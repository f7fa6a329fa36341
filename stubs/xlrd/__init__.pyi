# xlrd ships no types. These cover what the package uses of it.
from collections.abc import Sequence
from typing import TextIO

XL_CELL_ERROR: int
XL_CELL_TEXT: int

class Sheet:
    name: str
    nrows: int
    def cell_value(self, row: int, column: int, /) -> object: ...
    def row_types(self, row: int, /) -> Sequence[int]: ...

class Book:
    def sheets(self) -> list[Sheet]: ...

def open_workbook(*, file_contents: bytes, logfile: TextIO, ragged_rows: bool) -> Book: ...
