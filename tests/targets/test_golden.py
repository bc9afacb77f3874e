"""What a reader sees of each target's code. `pytest --update-golden` rewrites the files."""

import re
from pathlib import Path

import pytest

import fpc
from fpc.targets import TARGETS

FOLDER = Path(__file__).with_name("golden")
# The text that depends on the program, without the imports, which depend on the support.
OWN_PART = {
    "numpy": r'(?s)\A(.*?"""\n\n).*?(__all__.*?)\n\n# Support',
    "c": r"(?s)\A(.*?)#ifndef FPC_INTERFACE_ONLY",
    "algol": r"(?s)\A(.*?)\n  comment Real functions",
}
OWN_PART["native"] = OWN_PART["jax"] = OWN_PART["numpy"]
CASES = {f"spring.{target}": ("spring", target, {}) for target in TARGETS}
CASES |= {
    f"spring.plain-{target}": ("spring", target, {"plain": True}) for target in ("numpy", "c")
}
CASES |= {f"burgers.{target}": ("burgers", target, {}) for target in ("numpy", "native", "c")}
CASES["burgers.order-2"] = "burgers", "algol", {"order": 2}


@pytest.mark.parametrize("name", CASES)
def test_the_text_is_as_it_was(name, request):
    program, target, options = CASES[name]
    text = fpc.compile((FOLDER / f"{program}.fp").read_text(), target, **options)
    if target in OWN_PART and "plain" not in options:
        text = "".join(re.search(OWN_PART[target], text).groups())
    file = FOLDER / f"{name}.txt"
    if request.config.getoption("--update-golden"):
        file.write_text(text)
    assert text == file.read_text(), "if the change is meant, run pytest --update-golden"
