"""Published code passes as it is: a solver in C++, and another EMSR-b."""

import importlib

import numpy as np
import pytest

from smdp_ref import assert_conforms
from smdp_ref.oracle.judging import Outcome
from tests.outside.test_libraries import SEEDS, as_mdp

pytestmark = [pytest.mark.outside, pytest.mark.parametrize("seed", SEEDS)]


@pytest.mark.parametrize("epsilon", [1e-3, 1e-12])
@pytest.mark.parametrize("algorithm", ["vi", "mpi"])
def test_mdpsolver_passes(algorithm, epsilon, seed, tmp_path):
    def solved(p, r, criterion, discount):
        if len(p) < 2 or discount == 0:
            raise NotImplementedError
        model = importlib.import_module("mdpsolver").model()
        model.mdp(discount=discount, rewards=r.tolist(), tranMatWithZeros=p.tolist())
        model.solve(algorithm, epsilon, criterion=criterion, makeFinalCheck=False, parallel=False)
        return model

    def solve(times, **model):
        p, r = as_mdp(times=times, rho=0, **model)
        if (np.array(times) != 1).any() or (p == 0).any():
            raise NotImplementedError
        return solved(p, r, "average", discount=0.5).getPolicy()

    def solve_discounted(discount, **model):
        result = solved(*as_mdp(**model), "discounted", discount)
        return result.getPolicy(), result.getValueVector()

    functions = {"solve": solve, "solve_discounted": solve_discounted}
    tolerance = {"gain": epsilon, "values": epsilon}
    report = assert_conforms(functions, tolerance=tolerance, seed=seed, failures=tmp_path)
    assert report.count(Outcome.PASSED) >= 200


def test_revmng_passes_with_its_levels_as_they_come(seed, tmp_path):
    def emsr(fares, mean_demands, sds, **_):
        if len(fares) < 2 or not sds or 0 in mean_demands:
            raise NotImplementedError
        classes = list(zip(fares, mean_demands, sds, strict=True))
        found = importlib.import_module("revmng").emsr_b(classes, capacity=1e6)
        return list(reversed(found.protection_levels))

    readings = {"levels": "raw"}
    report = assert_conforms({"emsr": emsr}, readings=readings, seed=seed, failures=tmp_path)
    assert report.count(Outcome.PASSED) >= 100
