"""Name a file that is not a table, or holds a model that is not the paper's."""

import re
from pathlib import Path

from smdp_ref.formats.errors import FileError
from smdp_ref.formats.models.exports import command
from smdp_ref.formats.text import FilePath

_AS_A_TABLE = "write it as a table of state, action, next_state, probability and reward"
_CASSANDRA = r"(?m)^\s*(?:discount|values|states|actions|observations)\s*:"
_PRISM = r"(?m)^\s*(?:module\s+\w+\s*(?:$|//|=)|endmodule\b|(?:dtmc|ctmc|mdp|pomdp|pta)\s*(?:$|//))"
_PARTS = ".srew", ".trew", ".sta", ".lab", ".rew"


def refuse_by_name(path: FilePath, content: bytes) -> None:
    """Files that are no text, or only a part of a model."""
    if Path(path).suffix.lower() in _PARTS:
        raise FileError(f"{path} is a part of an export; give the .tra file beside it", path)
    if content.startswith((b"\x1f\x8b", b"\xfd7zXZ")):
        raise FileError(f"{path} is compressed; unpack it first", path)


def refuse_by_content(path: FilePath, start: str) -> None:
    """For a text in which no header was found."""
    if len(re.findall(_CASSANDRA, start)) > 2:
        is_hidden = re.search(r"(?m)^\s*observations\s*:", start)
        what = "is a POMDP in Cassandra's format" if is_hidden else "is in Cassandra's format"
        remedy = "the paper's learner sees the state" if is_hidden else _AS_A_TABLE
    elif re.search(r"<mdp\b", start) or Path(path).suffix.lower() == ".hmp":
        what, remedy = "is a hierarchical model in the .hmp format", _AS_A_TABLE
    elif '"jani-version"' in start:
        what, remedy = "is JANI source", "have Storm export it as a .drn file"
    elif len(re.findall(r"(?m)^ +\[,\d+\]", start)) > 1:
        what, remedy = "is a matrix that R has printed in blocks", "save it with write.csv"
    elif re.search(_PRISM, start):
        what, remedy = (
            "is PRISM source",
            f"export it with {command(path, Path(path).name)}, and give the .tra",
        )
    else:
        return
    raise FileError(f"{path} {what}, which is not read; {remedy}", path)
