"""The magic `%%fpc`, and the LaTeX that it shows."""

import pickle
import sys

import pytest
from command_tools import command
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from matplotlib.mathtext import MathTextParser
from traitlets.config import Config


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    settings = Config(HistoryManager={"enabled": False})
    folder = str(tmp_path_factory.mktemp("ipython"))
    # IPython makes its namespace the main module, which later tests' processes would notice.
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "__main__", sys.modules["__main__"])
        shell = InteractiveShell.instance(config=settings, ipython_dir=folder)
        shell.run_cell("%load_ext fpc").raise_error()
        yield shell
        InteractiveShell.clear_instance()


@pytest.fixture
def cell(shell):
    def run(text, flags="", succeeds=True):
        with capture_output() as captured:
            result = shell.run_cell(f"%%fpc --target numpy {flags}\n{text}")
        assert result.success == succeeds, captured.stdout
        return captured

    shell.user_ns.pop("evaluate", None)
    run(";", "--reset")
    return run


def shown(captured, kind="text/plain"):
    return [output.data.get(kind) for output in captured.outputs]


def test_state_lasts_until_a_reset(cell, shell):
    shell.run_cell("%fpc f := (x + 1)^2")
    captured = cell("OUTPUT R(g := f/y);\nDER(f, x)")
    assert shown(captured) == ["g:= (x^2+2*x+1)/y;", "2*x+2"]
    assert shown(captured, "text/latex") == [
        r"$\displaystyle g = \frac{x^{2}+2\,x+1}{y}$",
        r"$\displaystyle 2\,x+2$",
    ]
    assert shown(cell("f", "--reset")) == ["f"]


def test_text_and_formulas_share_a_line(cell):
    captured = cell("PR STRING(Costs); NLCR; PR STRING(in $: ); OUTPUT R(? := 2*x)")
    assert captured.stdout == "Costs\n"
    assert shown(captured, "text/latex") == [r"$\displaystyle \text{in }{\$}\text{: } 2\,x$"]


def test_a_line_is_not_expanded_as_python(shell):
    with capture_output() as captured:
        shell.run_cell("%fpc PR STRING({1 + 1})")
    assert captured.stdout == "{1 + 1}\n"


def test_a_long_result_is_not_typeset(cell):
    captured = cell("(a + b + c + d)^15")
    assert shown(captured, "text/latex") == [None] and shown(captured)[0].endswith("+d^15")


def test_kernels_and_problems_join_the_namespace(cell, shell):
    cell("f := x^3")
    captured = cell(
        "KERNEL slope(x); OUTPUT R(y := DER(f, x)) END KERNEL;"
        "CAUCHY growth(t); UNKNOWN u; EQUATION DER(u, t) = u END CAUCHY;"
        "OUTPUT R(z := f + 1)",
        "--quiet",
    )
    assert shown(captured) == []
    assert shell.ev("slope(2), growth.taylor(2, u=4)(t=1), evaluate(x=2)") == (12, 10, 9)
    assert pickle.loads(pickle.dumps(shell.user_ns["evaluate"]))(3) == 28
    cell("KERNEL slope(x); OUTPUT R(y := -x) END KERNEL")
    assert shell.ev("slope(2)") == -2


def test_a_loose_output_takes_no_name_from_the_user(cell, shell):
    shell.user_ns["evaluate"] = "mine"
    cell("OUTPUT R(y := x)")
    assert shell.user_ns["evaluate"] == "mine"


def test_an_error_is_located_and_has_no_traceback(cell):
    captured = cell("f := 3;\ng := f/0;", succeeds=False)
    assert captured.stdout == "<cell>:2:7: error: division by zero\n  g := f/0;\n        ^\n"
    assert "limit of 3 " in cell("SERIES(x, x, 5)", "--max-degree 3", succeeds=False).stdout
    assert "unrecognized arguments" in cell("f", "--loud", succeeds=False).stderr
    assert shown(cell("f")) == ["3"]


@pytest.mark.parametrize(
    ("typed", "latex"),
    [
        ("-2/3", r"-\frac{2}{3}"),
        ("(1 + 2*i)*x - i", r"\left(1+2\,\mathrm{i}\right)\,x-\mathrm{i}"),
        ("-x/y", r"-\frac{x}{y}"),
        ("3*2^x", r"3 \cdot 2^{x}"),
        ("sqrt(2)*pi", r"\sqrt{2}\,\pi"),
        ("sin(x)^2", r"\sin^{2}\left(x\right)"),
        ("alpha1*β*c[1,-2]", r"\alpha_{1}\,\beta\,c_{1,-2}"),
        ("mass*v_max", r"\mathit{mass}\,v_{\mathrm{max}}"),
        ("SERIES(exp(x), x, 2)", r"1+x+\frac{1}{2}\,x^{2}+O\left(x^{3}\right)"),
        ("FACTOR(2*x^2 + 2*x)", r"2\,x\,\left(x+1\right)"),
        ("FUNCTION f; DER(f(x), x, x)", r"f''\left(x\right)"),
        ("FUNCTION f; DER(f(x, y), y)", r"f^{(0,1)}\left(x,y\right)"),
        ("NOT EXP; exp(x)^2", r"\left(\mathrm{e}^{x}\right)^{2}"),
        ("NOT EXP; sin(x)^-1", r"\sin\left(x\right)^{-1}"),
        ("NOT EXP; 2*(x/y)", r"2 \cdot \frac{x}{y}"),
        ("NOT EXP; (-2)^x - (-x/y)", r"\left(-2\right)^{x}-\left(-\frac{x}{y}\right)"),
        ("OUTPUT C(z := i*x)", r"z = \mathrm{i}\,x"),
        ("OUTPUT R(? := mu); OUTPUT R(? := x)", r"\mu x"),
        (r"OUTPUT R(5% {a}_b := 1)", r"\text{5}{\%}\text{ }{\{}\text{a}{\}}{\_}\text{b} = 1"),
        (r"PR STRING(\end #$)", r"{\backslash}\text{end }{\#}{\$}"),
        ("a (1,1,1,1,1,1e-12,1e-3,1,1) exp(-20)", r"2.06115362244 \cdot 10^{-9}"),
        (
            "CAUCHY c(t); UNKNOWN u; DER(u, t, t); EQUATION DER(u, t) = u END CAUCHY",
            r"\frac{\partial^{2} u}{\partial t^{2}}",
        ),
    ],
)
def test_latex(typed, latex):
    assert command("repl", "--style", "latex", stdin=typed) == (0, latex + "\n", "")
    assert MathTextParser("path").parse(f"${latex}$").width > 0
