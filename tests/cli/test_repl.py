"""`fpc repl`, from a pipe and on a terminal."""

import pytest
from command_tools import ENDLESS, PATIENCE, Terminal, command, start
from prompt_toolkit.document import Document

from fpc.cli.prompt import Words
from fpc.program.session import Session
from fpc.syntax.source import Source


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("f := (x+1)^2\nf\nDER(_, x)", "x^2+2*x+1\n2*x+2\n"),
        ("1+1\n-3\n2; 3;\n", "2\n-3\n2\n3\n"),
        ("DET(2, 1, 2, 3, 4)", "-2\n"),
        ("f := (1 +\n2)*\n\n3\nf\n", "9\n"),
        ("f := 1\n+ 2\n  - 4;\n-f", "1\n"),
        ("FOR n := 1 TO 2\nDO\n\nFOR m := 1 TO n DO\nn*m END FOR\nEND FOR\n", "1\n2\n4\n"),
        ("PR STRING(a\nb); x\n", "a\nb\nx\n"),
        ("FIX\nf := 2\nf\nERASE\nf\n", "2\nf\n"),
        ("y\nx + y\n", "y\ny+x\n"),
        ("f := 2; END;\n# a remark\nf\n", "2\n"),
        ("\ufeff2×é²\r\n", "2*é^2\n"),
        ("1\nquit\n2\n", "1\n"),
        ("order := 3\norder + 1\n(order)", "4\n3\n"),
        ("exit := 3\nexit\n", "3\n"),
    ],
)
def test_from_a_pipe(typed, shown):
    assert command("repl", stdin=typed) == (0, shown, "")


@pytest.mark.parametrize(
    ("faulty", "report"),
    [
        ("f := 1/0", "<stdin>:2:7: error: division by zero"),
        ("f := 9; 2x", "<stdin>:2:10: error: an operator is missing"),
        ("f = 9", "needs ':='"),
        ("OUTPT R(y := 1)", "did you mean OUTPUT R?"),
        ("FOR n := 1 TO 2 DO\nFIX; REAL(x); 1/0; ERASE\nEND FOR", "<stdin>:3:16: error"),
        ("KERNEL k(f); g := 1/0 END KERNEL", "division by zero"),
        ("CAUCHY c(t); UNKNOWN f; END CAUCHY", "0 equation(s)"),
        ("RULE z^@n -> 1/(@n - 2)\n\nz^2", "<stdin>:2:15: error: division by zero\n  RULE"),
    ],
)
def test_a_fault_keeps_the_state(faulty, report):
    status, out, err = command("repl", stdin=f"f := 5\n{faulty}\nf\nERASE")
    assert (status, out) == (1, "5\n")
    assert report in err and "no block is open" in err


def test_input_that_ends_too_soon():
    status, _, err = command("repl", stdin="1\nFOR n := 1 TO 2 DO\nn;\n")
    assert status == 1 and "<stdin>:2:1: error: END FOR is missing" in err


def test_a_file_is_run_first(tmp_path):
    (tmp_path / "p.fp").write_text("f := x/2;")
    done = command("repl", tmp_path / "p.fp", "--style", "latex", stdin="f")
    assert done.out == "\\frac{1}{2}\\,x\n"


def test_each_answer_comes_before_the_next_question():
    with start("repl", bufsize=1) as process:
        for question, answer in ("f := 6\nf^2", "36\n"), ("_ + 1", "37\n"):
            print(question, file=process.stdin)
            assert process.stdout.readline() == answer
        assert process.communicate(timeout=PATIENCE) == ("", "")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("sol l", ["SOL LIN EQ"]),
        ("x := 1; outp", ["x := 1; OUTPUT R", "x := 1; OUTPUT C"]),
        ("y := outp", []),
        ("end k", ["END KERNEL"]),
        ("1+ser", ["1+SERIES"]),
        ("1+arcs", ["1+arcsin", "1+arcsinh"]),
        ("1+spe", ["1+speed", "1+spell"]),
        ("UNKNOWN spee", ["UNKNOWN speed"]),
        ("c[", ["c[1]"]),
        ("1+lamb", ["1+lambertw"]),
        ("ON stev", ["ON STEVAL"]),
    ],
)
def test_completion(typed, offered):
    session = Session()
    session.enter(Source("speed := c[1]; FUNCTION spell"))
    found = Words(session.scope).get_completions(Document(typed), None)
    assert [typed[: each.start_position] + each.text for each in found] == offered


def test_on_a_terminal(tmp_path):
    with Terminal("repl", XDG_STATE_HOME=str(tmp_path)) as terminal:
        terminal.type("", "fpc>")
        terminal.type("velocity := (x+1)^2\r", "^2\nfpc>")
        terminal.type("velo\t", "fpc> velocity")
        terminal.type(" - 1\r", "x^2+2*x\nfpc>")
        terminal.type(
            "FOR n := 1 TO 2 DO\rn^2;\rEND FOR\r", "...>   n^2;\n...> END FOR\n1\n4\nfpc>"
        )
        terminal.type("sin(x\r\r", "where it should end\nfpc>")
        terminal.type("velocity := 0\x03", "velocity := 0\nfpc>")
        terminal.child.send(ENDLESS + "\r")
        terminal.until(lambda text: "<input>, line 1 0:" in text)
        terminal.type("\x03", "interrupted\nfpc>")
        terminal.type("SUBST(velocity, x, 6)\r", "49\nfpc>")
        terminal.child.sendeof()
        assert terminal.finish() == 0
    assert "line 1" not in terminal.text
    with Terminal("repl", XDG_STATE_HOME=str(tmp_path)) as terminal:
        terminal.type("", "fpc>")
        terminal.type("\x1b[A", "fpc> SUBST(velocity, x, 6)")
        terminal.type("\r", "\nvelocity\nfpc>")
        terminal.child.send("quit\r")
        assert terminal.finish() == 0
