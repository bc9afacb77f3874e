"""What import-linter's contracts leave out."""

import subprocess
import sys
from graphlib import TopologicalSorter

import grimp


def test_no_module_is_in_a_circle():
    """Those through a folder's `__init__.py` too."""
    graph = grimp.build_graph("fpc", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("fpc.errors") < order.index("fpc.driver")


def test_running_a_program_imports_no_large_library():
    script = """
import sys, fpc.cli
fpc.cli.main(["run", "-"])
print(*{"numpy", "scipy", "sympy", "jinja2", "rich"} & set(sys.modules))
"""
    program = "OUTPUT R(? := DER(sin(x), x));"
    done = subprocess.run(
        [sys.executable, "-c", script], input=program, capture_output=True, text=True
    )
    assert (done.stdout.split(), done.stderr) == (["cos(x)"], "")
