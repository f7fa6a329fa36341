"""Plant each fault in a copy of the package, and run only its claim's own check. All must fail.

A check runs without its written examples, so its generated inputs have to find the fault. We wrote
the faults ourselves, so they say nothing of mistakes that we did not think of.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.scripts.claim_faults import FAULTS, Fault
from tests.scripts.claims import node

ROOT = Path(__file__).resolve().parents[2]


def _status(check: str, fault: Fault) -> int:
    """pytest's: 1 if the check ran and failed."""
    module, old, new = fault
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "reference/smdp_ref", f"{folder}/smdp_ref")
        path = Path(folder, "smdp_ref", f"{module}.py")
        path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
        return subprocess.run(
            [sys.executable, "-m", "pytest", "-x", "-p", "no:cacheprovider", node(check)],
            cwd=ROOT,
            env={**os.environ, "PYTHONPATH": folder, "HYPOTHESIS_PROFILE": "alone"},
            capture_output=True,
            timeout=600,
        ).returncode


def main() -> int:
    jobs = [(check, fault) for check in sys.argv[1:] or FAULTS for fault in FAULTS[check]]
    missed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for job, status in zip(jobs, pool.map(lambda job: _status(*job), jobs), strict=True):
            if status != 1:
                missed += 1
                print("missed" if status == 0 else "could not run", *job, flush=True)
    print(f"{len(jobs) - missed} of {len(jobs)} faults caught")
    return int(missed > 0)


if __name__ == "__main__":
    raise SystemExit(main())
