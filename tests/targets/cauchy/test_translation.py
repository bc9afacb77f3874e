"""A solver's Python, translated and compiled, computes what it does in Python."""

import ctypes
import importlib
import subprocess

import pytest

from fpc.targets.cauchy.translation.program import translate
from fpc.targets.cauchy.translation.values import Untranslatable

HEAD = "from __future__ import annotations\nclass Walk:\n    steps: int\n"
WALK = """
    def follow(self, a: int, b: int) -> int:
        self.steps = 0
        while b and not a == 77:
            a, b = b, a % b
            self.steps += 1
        for k in range(9, 0, -2):
            if k == 7:
                continue
            if k < self.steps or a > 50:
                break
            a = a + max(k, self.steps) // 2
        return 100 * a + self.steps
"""


def walk_class(methods, name, tmp_path, monkeypatch):
    (tmp_path / f"{name}.py").write_text(HEAD + methods)
    monkeypatch.syspath_prepend(tmp_path)
    return importlib.import_module(name).Walk


def test_statements_keep_their_meaning(tmp_path, monkeypatch):
    kind = walk_class(WALK, "sound_walk", tmp_path, monkeypatch)
    head = "#define FPC_WIDE\n#define TAYLOR_MAX(a, b) ((a) > (b) ? (a) : (b))\n"
    entry = "int follow(int a, int b) { cy_Walk walk; return cy_Walk_follow(&walk, a, b); }\n"
    (tmp_path / "walk.c").write_text(head + "".join(translate(kind)) + entry)
    subprocess.run(["cc", "-shared", "-fPIC", "walk.c", "-o", "walk.so"], cwd=tmp_path, check=True)
    follow = ctypes.CDLL(str(tmp_path / "walk.so")).follow
    for pair in [(0, 0), (12, 18), (77, 5), (89, 55), (120, 60)]:
        assert follow(*pair) == kind().follow(*pair)


def test_what_has_no_translation_is_refused_with_its_line(tmp_path, monkeypatch):
    methods = "    def follow(self) -> None:\n        del self.steps\n"
    with pytest.raises(Untranslatable) as caught:
        translate(walk_class(methods, "unsound_walk", tmp_path, monkeypatch))
    assert caught.value.__notes__ == ["in unsound_walk, line 5"]
