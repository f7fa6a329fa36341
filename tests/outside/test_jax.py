"""The manual's port in JAX, as it is printed there."""

import pytest

from tests.test_docs import blocks

pytestmark = pytest.mark.outside

[RECIPE] = [body for _, body in blocks("python.md", "python") if "import jax" in body]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """A failure is saved in the working directory."""
    monkeypatch.chdir(tmp_path)


def test_it_conforms_and_compiles_at_most_five_times(caplog):
    import jax

    with jax.log_compiles():
        exec(RECIPE, {})
    assert 1 <= sum(message.startswith("Compiling ") for message in caplog.messages) <= 5


def test_without_the_mask_it_fails():
    unmasked = RECIPE.replace("jnp.where(allowed[i], P[i], -jnp.inf)", "P[i]")
    with pytest.raises(AssertionError, match="run differs in"):
        exec(unmasked.replace('{"run": run}', '{"run": run}, examples=0'), {})
