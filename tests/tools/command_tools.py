"""Ways to run the command line: in this process, in another, and on a terminal."""

import contextlib
import io
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pexpect
import pyte

from fpc.cli import main

SAMPLES = Path(__file__).parents[2] / "samples"
COMMAND = [sys.executable, "-m", "fpc"]
# Takes far longer than any test waits, in little memory.
ENDLESS = "FOR j := 1 TO 900000 DO s := SERIES(tan(sin(x)), x, 60) END FOR"
PATIENCE = 60


class Done(NamedTuple):
    status: int
    out: str
    err: str


def command(*arguments, stdin=""):
    """Runs `fpc` in this process, which is much quicker than starting one."""
    given = io.TextIOWrapper(io.BytesIO(stdin.encode()))
    handler = signal.getsignal(signal.SIGINT)
    with (
        mock.patch.object(sys, "stdin", given),
        mock.patch.dict(os.environ, TERM="dumb"),
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
    ):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as leaving:
            status = leaving.code
        finally:
            signal.signal(signal.SIGINT, handler)
    return Done(status, out.getvalue(), err.getvalue())


def hear_ctrl_c():
    """A test run in the background inherits an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def start(*arguments, **options):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen(
        [*COMMAND, *map(str, arguments)], text=True, preexec_fn=hear_ctrl_c, **pipes | options
    )


class Terminal:
    """`fpc` on a pseudo-terminal, with an emulator that knows what a user would see."""

    def __init__(self, *arguments, **environment):
        self.screen = pyte.Screen(100, 60)
        self.received = b""
        self._stream = pyte.ByteStream(self.screen)
        self.child = pexpect.spawn(
            COMMAND[0],
            [*COMMAND[1:], *map(str, arguments)],
            env=os.environ | {"TERM": "xterm"} | environment,
            dimensions=(60, 100),
            preexec_fn=hear_ctrl_c,
        )
        self.child.delaybeforesend = None
        self.screen.write_process_input = self.child.send

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.child.close(force=True)

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display).rstrip()

    def _read(self):
        with contextlib.suppress(pexpect.TIMEOUT):
            self.received += (data := self.child.read_nonblocking(1 << 16, 0.1))
            self._stream.feed(data)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition(self.text):
            assert time.monotonic() < deadline, self.text
            self._read()

    def type(self, keys, ending):
        """Waits until the screen's text has that ending."""
        self.child.send(keys)
        self.until(lambda text: text.endswith(ending))

    def finish(self):
        """The exit status, which is negative for a signal."""
        with contextlib.suppress(pexpect.EOF):
            self.until(lambda _: False)
        self.child.wait()
        return -self.child.signalstatus if self.child.signalstatus else self.child.exitstatus
