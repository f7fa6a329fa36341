"""How much `learn` loses: `python -m benchmarks.learning SCHEDULE SEEDS [MODEL.csv ...]`.

Without files it runs on larger models that no constant was tuned on.
"""

import sys
import time
from statistics import median

from benchmarks.models import lake, queue, slippery_grid
from smdp_ref import SMDP, learn_model, read_model
from smdp_ref.extensions.schedules import SCHEDULES
from smdp_ref.study.assessment import assess


def _loss(model: SMDP, schedule: str, seed: int) -> float:
    """From the first state, where the run starts, as a share of |ρ*|."""
    found = assess(model, learn_model(model, seed=seed, settings=SCHEDULES[schedule]).policy)
    return float(found.best.gain[0] - found.own.gain[0]) / abs(float(found.best.gain[0]))


def main() -> None:
    schedule, seeds, *paths = sys.argv[1:]
    models = {path: read_model(path) for path in paths} or {
        "queue of 100": SMDP(queue(100)),
        "slippery grid 10 × 10": SMDP(slippery_grid(10)),
        "lake 8 × 8": SMDP(lake(8)),
    }
    for name, model in models.items():
        start = time.process_time()
        losses = [_loss(model, schedule, seed) for seed in range(int(seeds))]
        seconds = (time.process_time() - start) / len(losses)
        print(
            f"{name}: median {median(losses):.2%}, worst {max(losses):.2%}, {seconds:.0f} s a run"
        )


if __name__ == "__main__":
    main()
