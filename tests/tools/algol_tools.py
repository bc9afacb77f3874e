"""Runs the ALGOL 60 target's programs under Racket."""

import re
import shutil
import subprocess

import numpy as np
import pytest

import fpc

needs_racket = pytest.mark.skipif(not shutil.which("racket"), reason="Racket is not installed")
PLACEHOLDER = "comment Your statements go here;"


def racket(path, text):
    path.write_text(text)
    done = subprocess.run(["racket", path], capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    return done.stdout


def printed(folder, source, statements, **options):
    """Compile a program, add statements of our own, and collect the numbers that they print."""
    code = fpc.compile(source, "algol", **options).replace(PLACEHOLDER, statements)
    words = racket(folder / "f.a60", code).split()
    return np.array([float(re.sub(r"(inf|nan)\.0", r"\1", word)) for word in words]).view(complex)


def literal(value):
    if isinstance(value, complex):
        return f"CN({literal(value.real)}, {literal(value.imag)})"
    if not np.isfinite(value):
        return f"{np.nan_to_num(np.sign(value))}/0.0"
    return np.format_float_positional(value, trim="0")


def calls(points, outputs, name="f"):
    """Statements that call a kernel at each point, and print its outputs."""
    results = [f"out{k}" for k in range(outputs)]
    inputs = [f"in{k}" for k in range(len(points[0]))]
    kinds = ["integer" if isinstance(value, complex) else "real" for value in points[0]]
    return f"""begin integer {", ".join(results)};
      procedure at({", ".join(inputs)}); {"".join(map("{} {};".format, kinds, inputs))}
      begin {name}({", ".join(inputs + results)}); {"; ".join(f"PRINT({r})" for r in results)} end;
      {"".join(f"{result} := RN(0);" for result in results)}
      {"; ".join(f"at({', '.join(map(literal, point))})" for point in points)}
    end"""
