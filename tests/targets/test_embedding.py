"""The runtime's modules inside a generated one."""

import ast
import sys
from pathlib import Path

import pytest

import fpc
from fpc import runtime
from fpc.targets import embedding
from fpc.targets.python_module import assemble
from fpc.targets.renaming import renamed
from fpc.targets.sections import PythonSection, Summary

MODULES = {
    "first": "from math import sqrt\n\nLIMIT = 4\n\ndef root():\n    return max(sqrt(LIMIT), 0)",
    "second": """from cmath import sqrt\nfrom fpc.made_up.first import root as real_root\n
LIMIT = -9\n\ndef max(x):\n    return x
def root():\n    return max(real_root() + sqrt(LIMIT))""",
}


@pytest.mark.parametrize("name", ["f", "root", "max", "sqrt", "LIMIT", "TEXT"])
def test_modules_keep_their_own_names_and_give_way_to_the_user_s(name, tmp_path, monkeypatch):
    (folder := tmp_path / "fpc" / "made_up").mkdir(parents=True)
    for module, text in MODULES.items():
        (folder / f"{module}.py").write_text(f'"""A title."""\n{text}\n')
    monkeypatch.setattr(embedding, "PACKAGE", tmp_path / "fpc")
    code = f"def {name}():\n    return root(), TEXT"
    imports = "from fpc.made_up.second import root"
    section = PythonSection(name, Summary("", ""), imports, code, texts={"TEXT": 'a"""\\'})
    exec(assemble([section], "numpy", {name}), namespace := {})
    assert namespace[name]() == (2 + 3j, 'a"""\\\n')


def test_only_global_uses_are_renamed():
    code = """def f(x, *, é=x):
    return [x for x in x], y.x, g(x=y)
class C:
    x: x = x
    def y(self): return x, [y for y in y], lambda x: x + y
"""
    assert renamed(code, {"x": "X", "y": "Y"}) == (
        """def f(x, *, é=X):
    return [x for x in x], Y.x, g(x=Y)
class C:
    x: X = x
    def y(self): return X, [y for y in Y], lambda x: x + Y
"""
    )


@pytest.mark.parametrize("path", sorted(Path(runtime.__file__).parent.rglob("[!_]*.py")), ids=str)
def test_a_runtime_module_can_be_embedded(path):
    """Its imports come first and need only numpy, and no other statement names fpc."""
    name = ".".join(path.relative_to(embedding.PACKAGE.parent).with_suffix("").parts)
    module = embedding.runtime_module(name)
    packages = {(each.module or each.name).split(".")[0] for each in module.names.values()}
    allowed = {"fpc", "numpy", *["jax"] * path.name.startswith("jax")}
    assert packages - sys.stdlib_module_names <= allowed
    inner = [node for node in ast.walk(ast.parse(module.body)) if isinstance(node, ast.ImportFrom)]
    assert not [node for node in inner if node.module.startswith("fpc")]


def test_a_module_has_only_the_support_that_it_needs():
    code = fpc.compile("KERNEL k(angle); REAL(angle); OUTPUT R(y := cos(angle)); END KERNEL;")
    assert "subprocess" not in code and "scipy" not in code and "from_above" not in code
    assert code.index("OUTPUT R(y") < code.index("np.cos(angle)") < code.index("def as_numbers")


@pytest.mark.parametrize("target", ["numpy", "native"])
def test_the_program_stays_text(target):
    comment = '# """ \\N \\ \x1b \x00 \u202e coding: none \n# Support. \\'
    module = fpc.loads(f"KERNEL k(x); {comment}\nOUTPUT R(y := 2*x); END KERNEL;", target)
    assert module.k(1) == 2 and '# """ \\N \\' in module.__doc__
