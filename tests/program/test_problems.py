"""What the statements of a CAUCHY block come to."""

import pytest

from fpc.formulas.nodes import Variable
from fpc.program.collector import Collector
from fpc.program.interpreter import Interpreter
from fpc.syntax.source import Source


def spec(source):
    collector = Collector()
    Interpreter(collector=collector).run(Source(source))
    return collector.module().problems[0]


def names(variables):
    return [variable.name for variable in variables]


BALL = """CAUCHY ball(t);
  STIFF; UNKNOWN h;
  EQUATION DER(h, t, 2) = -g;
  EVENT top WHEN DER(h, t) < 0;
  EVENT bounce WHEN h < 0 THEN DER(h, t) = -e*DER(h, t), h = 0;
  FOR k := 1 TO 2 DO EVENT late[k] WHEN t > k*limit THEN STOP END FOR;
  VARY e, DER(h, t);
  OUTPUT R(height := 1);
  OUTPUT R(height := m*h);
  OUTPUT R(energy := g*height);
END CAUCHY;"""


def test_events_and_what_is_varied():
    problem = spec(BALL).problem
    events = [(e.name, [a.order for a in e.actions], e.stop) for e in problem.events]
    assert events == [
        ("top", [], False),
        ("bounce", [1, 0], False),
        ("late[1]", [], True),
        ("late[2]", [], True),
    ]
    assert problem.varied == ((Variable("e"), 0), (Variable("h"), 1))
    assert problem.stiff


def test_outputs_stay_apart_from_the_problem():
    ball = spec(f"x := 1; {BALL} y := 2;")
    assert ball.text == BALL
    assert names(ball.problem.parameters) == ["g", "e", "limit"]
    assert names(ball.output_parameters) == ["m"]
    height, energy = ball.outputs
    assert energy.formula.operands == (Variable("g"), height.formula)


ARRAYS = "ARRAY q[0..1], K[1..2, 1..2]; CAUCHY p(t); UNKNOWN q; EQUATION DER(q, t) = K[2, 1]*q;"


def test_arrays_come_whole():
    problem = spec(f"{ARRAYS} INITIAL q = 0; VARY q; END CAUCHY").problem
    assert names(problem.parameters) == ["K[1,1]", "K[1,2]", "K[2,1]", "K[2,2]"]
    assert [(array.name, array.shape) for array in problem.arrays] == [("q", (2,)), ("K", (2, 2))]
    assert names(dict(problem.varied)) == ["q[0]", "q[1]"]


def test_members_with_different_data_are_scalars():
    problem = spec(f"{ARRAYS} INITIAL q[0] = 1; END CAUCHY").problem
    assert [array.name for array in problem.arrays] == ["K"]


@pytest.mark.parametrize("declaration", ["UNKNOWN u", "FOR k := 1 TO N DO UNKNOWN u[k] END FOR"])
def test_thousands_of_unknowns_that_share_a_sum(declaration):
    problem = spec(f"""N := 3000; ARRAY u[1..N]; CAUCHY p(t); {declaration};
      mean := SUM(k, 1, N, u[k])/N;
      FOR k := 1 TO N DO EQUATION DER(u[k], t) = mean - u[k]; INITIAL u[k] = k END FOR;
    END CAUCHY""").problem
    assert problem.orders == (1,) * 3000
