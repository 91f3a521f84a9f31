import pytest

from tests.support.toy_kernels import ended

TRIPLE = "print(triple(5))"
COMPILED, LOADED = (["15"], ["triple"]), (["15"], [])


def test_only_what_python_calls_is_stored_and_it_loads_without_the_compiler(toy):
    script = """
print(total(np.array([3, 4], np.int32)), total(np.array([2**40, 0])), scaled(0.25))
try:
    total(np.array([-1, 0]))
except ValueError as error:
    print(error)
print("scipy.linalg" in sys.modules)
"""
    # 3 * 2 + 4 * 10 + 1 * 2 = 48
    answers = ["48", str(2**41 + 2), "0.5", "negative"]
    assert toy.run(script) == ([*answers, "True"], ["total", "total", "scaled"])
    assert len(toy.stored()) == 3
    assert toy.run(script) == ([*answers, "False"], [])


def test_a_change_to_a_callee_in_another_file_is_noticed(toy):
    assert toy.run(TRIPLE) == COMPILED
    inner = toy.package / "inner.py"
    inner.write_text(inner.read_text().replace("value * by", "value + by"))
    assert toy.run(TRIPLE) == (["8"], ["triple"])


def test_a_damaged_file_is_made_again(toy):
    toy.run(TRIPLE)
    (stored,) = toy.stored()
    content = bytearray(stored.read_bytes())
    content[len(content) // 2] ^= 1
    stored.write_bytes(content)
    assert [toy.run(TRIPLE), toy.run(TRIPLE)] == [COMPILED, LOADED]


def test_a_cache_that_fails_in_the_middle_of_a_run_costs_only_time(toy):
    spoil = f"""
import pathlib
(folder := pathlib.Path({str(toy.cache / "kernels")!r})).rmdir()
folder.touch()
"""
    assert toy.run(spoil + TRIPLE) == COMPILED
    assert toy.run(TRIPLE) == COMPILED


@pytest.mark.slow
def test_processes_that_start_together_compile_a_kernel_once(toy):
    results = [ended(process) for process in [toy.start(TRIPLE) for _ in range(3)]]
    assert sorted(results) == [LOADED, LOADED, COMPILED]


@pytest.mark.slow
@pytest.mark.parametrize("setting", [{"NUMBA_BOUNDSCHECK": "1"}, {"NUMBA_CPU_NAME": "generic"}])
def test_code_for_other_settings_is_kept_apart(toy, setting):
    assert [toy.run(TRIPLE), toy.run(TRIPLE, **setting)] == [COMPILED, COMPILED]
    assert len(toy.stored()) == 2
