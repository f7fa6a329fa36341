import os

from hypothesis import HealthCheck, Phase, settings

EXAMPLES = 40
untimed = settings(deadline=None, database=None, suppress_health_check=list(HealthCheck))
settings.register_profile("quick", untimed, max_examples=EXAMPLES, derandomize=True)
settings.register_profile(
    "deep", untimed, max_examples=100 * EXAMPLES, derandomize=False, print_blob=True
)
# A mutant is caught at the first failure; shrinking it would only take time.
settings.register_profile(
    "mutate", settings.get_profile("quick"), phases=[Phase.explicit, Phase.generate]
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))
