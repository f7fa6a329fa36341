"""Import paths of earlier releases. Each gives the very module that has taken its place."""

import importlib.util
import sys
from collections.abc import Sequence
from functools import partial
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_SAME_NAME = {
    ("exact", "fast"): "certificate chain_system float_bias float_iteration float_linear "
    "float_search floating graph guess lifting limits pivoting sparse_model",
    ("formats", "formats.fares"): "fares_csv",
    ("formats", "formats.logs"): "run_log",
    ("formats", "formats.models"): "arrays assembly conversions labels",
    ("formats", "formats.policies"): "policy_json policy_table",
    ("formats", "formats.tables"): "delimited headings numbers suspicions table totals",
    ("formats", "formats.workbooks"): "workbook workbook_reader",
    ("oracle", "oracle.adapters"): "adapter client process protocol server timeouts",
    ("oracle", "oracle.searching"): "exploring search seeded",
    ("oracle", "oracle.reports"): "causes failure_report reporting tallies",
}
MOVED = (
    {
        f"smdp_ref.{old}.{name}": f"smdp_ref.{new}.{name}"
        for (old, new), names in _SAME_NAME.items()
        for name in names.split()
    }
    | {"smdp_ref.formats.model_csv": "smdp_ref.formats.models.reading"}
    | {
        f"smdp_ref.formats.gym_{name}": f"smdp_ref.formats.gym.{name}"
        for name in ("environments", "learning", "tables")
    }
)


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def submodule(package: str, name: str) -> ModuleType:
    """A module that is reached as an attribute, though nothing has loaded it yet."""
    path = f"{package}.{name}"
    if name.startswith("_") or not name.isidentifier() or importlib.util.find_spec(path) is None:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    module = importlib.import_module(path)
    if hasattr(module, "__path__"):
        forward_attributes(path)
    return module


def forward_attributes(package: str) -> None:
    """For `smdp_ref.old.path` after a plain `import smdp_ref`."""
    vars(importlib.import_module(package))["__getattr__"] = partial(submodule, package)


def forward() -> None:
    """For `import old.path`. The oracle is slow to load, so it forwards its attributes itself."""
    sys.meta_path.append(_Forwarder())
    forward_attributes("smdp_ref.exact")
    forward_attributes("smdp_ref.formats")
