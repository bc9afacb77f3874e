"""The new words at the prompt, where a bare formula asks for its value."""

import pytest

import fpc
from fpc.program.printing.writer import Writer
from fpc.program.session import Session
from fpc.syntax.source import Source
from fpc.syntax.typed import outline


def answer(*inputs):
    parts = []
    session = Session(Writer(parts.append))
    for count, text in enumerate(inputs, 1):
        session.enter(Source(text, f"<input {count}>"))
    return "".join(parts).split()[-1]


@pytest.mark.parametrize("text", ["if", "else", "stiff", "endif", "array-1", "vary+1", "if+1"])
def test_a_bare_word_is_a_variable(text):
    assert outline(text).finished
    assert answer(text) == text


@pytest.mark.parametrize(
    "inputs, value",
    [
        (["[a, b]", "_[2]*_"], "[a*b,b^2]"),
        (["IF(1 < 2, a, b)"], "a"),
        (["IF 1 > 2 THEN a ELSE b END IF"], "b"),
        (["f(x) := x^2", "f(3)"], "9"),
        (["FUNCTION positive", "positive(x)"], "positive(x)"),
        (["FUNCTION f(u) DER abs(u)", "FUNCTION abs(u) DER 3", "DER(f(x), x, 2)"], "3"),
    ],
)
def test_inputs_build_on_each_other(inputs, value):
    assert answer(*inputs) == value


def test_an_open_if_waits_for_its_end():
    assert not outline("IF x = 0 THEN\n y := 1\nELSE").finished
    assert outline("IF x = 0 THEN\n y := 1\nELSE\nEND IF").finished


def test_a_fault_in_a_definition_is_shown_in_the_input_that_has_it():
    with pytest.raises(fpc.FormulaError, match="<input 1>:1:10: error: division by zero"):
        answer("f(x) := 1/x", "f(0)")
