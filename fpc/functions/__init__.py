"""The built-in functions, each as one record. A new one needs only its record, in one file here."""

from __future__ import annotations

from fpc.formulas.conditions import IF
from fpc.formulas.logarithm import LN
from fpc.formulas.record import RECORDS, Cut, Kind, Record
from fpc.functions import counting, parts, piecewise, special
from fpc.functions.circular import ARCCOS, ARCSIN, ARCTAN, COS, SIN, TAN
from fpc.functions.exponential import EXP, SQRT
from fpc.functions.hyperbolic import COSH, SINH, TANH

__all__ = [
    "ARCCOS",
    "ARCSIN",
    "ARCTAN",
    "COS",
    "COSH",
    "ELEMENTARY",
    "EXP",
    "IF",
    "LN",
    "RECORDS",
    "SIN",
    "SINH",
    "SPELLINGS",
    "SQRT",
    "TAN",
    "TANH",
    "Cut",
    "Kind",
    "Record",
    "counting",
    "parts",
    "piecewise",
    "special",
]

SPELLINGS = {
    spelling: record
    for record in RECORDS.values()
    if not record.hidden
    for spelling in (record.name, *record.aliases)
}
# The functions of the first release. Only their names have always meant the built-in function.
ELEMENTARY = {
    record.name: record
    for record in (EXP, LN, SQRT, SIN, COS, TAN, SINH, COSH, TANH, ARCSIN, ARCCOS, ARCTAN)
}
