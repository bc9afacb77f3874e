"""The samples with events and derivatives by data, against closed forms and known values."""

import runpy

import numpy as np
from cauchy_tools import SAMPLES, assert_close

import fpc


def test_ball():
    ball = fpc.load(SAMPLES / "ball.fp").ball
    path = ball.integrate([0, 0.5, 100], h=1, h_t=0, g=2, drag=[0, 0.1], e=0.5)
    assert path.status.tolist() == ["stopped", "stopped"]
    bounce, top = path.events["bounce"], path.events["top"]
    assert_close(bounce.times[:3], [1, 2, 2.5])
    assert_close(top.h[top.member == 0], 0.25 ** np.arange(1, 6))
    assert_close(bounce.times[bounce.member == 1][0], np.arccosh(np.exp(0.1)) / np.sqrt(0.2))
    assert_close(path.outputs.energy[1, 0], 2)


def test_doses():
    def blood(t, period):
        ages = t - period * np.arange(t // period + 1)
        return 100 * 2 / 1.75 * (np.exp(-ages / 4) - np.exp(-2 * ages)).sum()

    doses = fpc.load(SAMPLES / "doses.fp").doses
    path = doses.integrate([0, 30], dose=100, period=8, uptake=2, clearance=0.25)
    assert_close(path.events["taken"].times, [8, 16, 24])
    assert_close(path.events["peak"].times[0], np.log(8) / 1.75)
    assert_close(path.blood[-1], blood(30, 8))
    slope = (blood(30, 8 + 1e-5) - blood(30, 8 - 1e-5)) / 2e-5
    assert_close(path.derivative("blood", "period")[-1], slope, 1e-8)


def test_limit_cycle():
    sample = runpy.run_path(str(SAMPLES / "limit_cycle.py"))
    amplitude, period, monodromy = sample["periodic_orbit"](mu=1)
    assert_close([amplitude, period], [2.00861986087484, 6.66328685932313], 1e-12)
    assert_close(np.linalg.eigvals(monodromy).max(), 1, 1e-11)
