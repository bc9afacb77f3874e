"""What is recorded of release 1.0.0, and later compared with it.

To record it again, check out commit 32b85f4 and run this file with that checkout on PYTHONPATH.
"""

import argparse
import importlib.util
import inspect
import json
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np
from command_tools import command

import fpc
from fpc.cli.arguments import parser

FOLDER = Path(__file__).parents[1] / "release"
RECORDED = FOLDER / "recorded"
MODELS = FOLDER / "models.fp"
PROGRAMS = sorted((FOLDER / "programs").iterdir())
TARGETS = ("numpy", "native")
MODULE_NAME = "release_models"


def results(module):
    return {
        "outputs": module.oscillator(1, [0, 8], 25),
        "series": module.spring.taylor(3, x=[1, 2], x_t=0, k=4),
        "partial": module.heat.taylor(2, u=[0, 0, 0, 0, 1]),
        "path": module.spring.integrate([0, np.pi], x=1, x_t=0, k=[1, 4]),
    }


def imported_from_file(folder, target):
    path = Path(folder, f"{MODULE_NAME}.py")
    path.write_text(fpc.compile(MODELS.read_bytes(), target), encoding="utf-8")
    spec = importlib.util.spec_from_file_location(MODULE_NAME, path)
    module = sys.modules[MODULE_NAME] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def printed(program):
    if program.suffix == ".txt":
        return command("reduce", program).out
    runs = {
        style: command("run", program, "--style", style) for style in ("ascii", "1968", "latex")
    }
    assert [run.err for run in runs.values() if run.status] == []
    return "".join(f"--style {style}\n{run.out}" for style, run in runs.items())


def flags():
    """For each command and each of its flags, the default and the choices."""
    (commands,) = (a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        f"{name} {flag}": [action.default, list(action.choices or ())]
        for name, each in commands.choices.items()
        for action in each._actions
        for flag in action.option_strings
    }


def signatures():
    functions = {name: getattr(fpc, name) for name in fpc.__all__}
    return {
        name: [str(p.replace(annotation=p.empty)) for p in inspect.signature(f).parameters.values()]
        for name, f in functions.items()
    }


def _write_table(name, table):
    rows = ",\n".join(f"{json.dumps(key)}: {json.dumps(row)}" for key, row in table.items())
    (RECORDED / name).write_text(f"{{\n{rows}\n}}\n")


def record():
    for target in TARGETS:
        module = fpc.load(MODELS, target)
        things = {"module": module, "kernel": module.slope, "problem": module.spring}
        things |= {"method": module.heat.taylor} | results(module)
        (RECORDED / f"{target}.pickle").write_bytes(pickle.dumps(things))
    with tempfile.TemporaryDirectory() as folder:
        module = imported_from_file(folder, "numpy")
        things = {"kernel": module.slope, "problem": module.spring, "method": module.heat.taylor}
        things |= results(module)
        (RECORDED / "file.pickle").write_bytes(pickle.dumps(things))
    for program in PROGRAMS:
        (RECORDED / f"{program.stem}.txt").write_text(printed(program), encoding="utf-8")
    _write_table("flags.json", flags())
    _write_table("signatures.json", signatures())


if __name__ == "__main__":
    record()
