"""Forms of 1/(1 + exp(-x)) and ln(1 + exp(x)) whose series survive the overflow of exp."""

from __future__ import annotations

from fpc.formulas.record import Record

LOGISTIC = Record(
    "logistic",
    hidden=True,
    derivative="logistic(x)*falling_logistic(x)",
    arb=lambda x: 1 / (1 + (-x).exp()),
    sign="positive",
    exponential=True,
    definition="1/(1 + exp(-x))",
    complex_definition="1/(1 + exp(-x)) if re(x) > 0 else exp(x)/(1 + exp(x))",
)
# As logistic(-x), it would give each further derivative a new argument, and so a new series.
FALLING_LOGISTIC = Record(
    "falling_logistic",
    hidden=True,
    derivative="-(logistic(x)*falling_logistic(x))",
    arb=lambda x: 1 / (1 + x.exp()),
    sign="positive",
    exponential=True,
    equals="logistic(-x)",
)
SOFTPLUS = Record(
    "softplus",
    hidden=True,
    derivative="logistic(x)",
    arb=lambda x: x.exp().log1p(),
    sign="positive",
    definition="x + log1p(exp(-x)) if x > 0 else log1p(exp(x))",
    complex_definition="re(x) + ln(exp(-re(x)) + exp(x - re(x))) if re(x) > 0 else log1p(exp(x))",
)
