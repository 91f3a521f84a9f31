"""Rules of the code's shape that neither import-linter nor mypy can state."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

from tripfit.schedules.stops import Stop
from tripfit.store.vehicles import StoredStop

ROOT = Path(__file__).parent.parent
PACKAGES = [it.parent for it in sorted(ROOT.glob("s*/tripfit*/__init__.py"))]


def string_keys(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Constant):
            yield node.slice.value


def test_no_module_imports_itself_by_way_of_others():
    # import-linter compares siblings, so it misses a circle through a package's own __init__.
    graph = grimp.build_graph(*(package.name for package in PACKAGES), cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 100


def test_nor_does_a_module_of_the_pages():
    imports = {
        path: {
            (path.parent / it).resolve() for it in re.findall(r'from "(\..*)";', path.read_text())
        }
        for path in (ROOT / "services/tripfit_api/console").resolve().rglob("*.js")
    }
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 50


def test_only_the_schedules_own_code_indexes_a_stop_by_string():
    common = {"node", "kind", "lat", "lon", "request_id", "name"}  # Other things have these too.
    fields = {*Stop.__struct_fields__, *StoredStop.__struct_fields__}
    found = {
        (str(path.relative_to(ROOT)), key)
        for package in PACKAGES
        for path in package.rglob("*.py")
        if path.parent.name != "schedules"
        for key in string_keys(path.read_text())
        if key in (fields if package.name == "tripfit_scheduler" else fields - common)
    }
    assert found == set()
