import pytest
from llvmlite import binding

from tripfit.jit.processors import families

HASWELL = dict.fromkeys(["avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe"], True)


@pytest.mark.parametrize(
    ("features", "names"),
    [
        (HASWELL, ["x86-64-v3", "generic"]),
        (HASWELL | {"avx2": False}, ["generic"]),
        ({"neon": True}, ["generic"]),
    ],
)
def test_no_code_is_taken_that_the_processor_cannot_run(monkeypatch, features, names):
    families()  # numba must learn the real features first.
    monkeypatch.setattr(binding, "get_host_cpu_features", lambda: features)
    assert [family.name for family in families.__wrapped__()] == names
