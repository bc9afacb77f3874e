"""The command line."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
from collections.abc import Sequence

from fpc.cli import status
from fpc.cli.arguments import parse
from fpc.cli.flags import chosen_limits
from fpc.cli.streams import CommandError, prepare_streams, reading_as, warn, warnings_shown
from fpc.errors import FormulaError
from fpc.limits import limited_to


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0, or 1 for a fault in the program, or 2 for a wrong command line."""
    # Python cannot raise KeyboardInterrupt inside a long call of FLINT; the system can end it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Formulas hold no cycles, and looking for some would take half of a long program's time.
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)  # Python's last search for them takes a fifth of a short run
    prepare_streams()
    options = parse(sys.argv[1:] if arguments is None else arguments)
    try:
        with (
            limited_to(chosen_limits(options)),
            reading_as(options.encoding),
            warnings_shown(not options.no_warnings),
            status.displayed(),
        ):
            return int(options.command(options))
    except FormulaError as error:
        warn(str(error))
        return 1
    except CommandError as error:
        warn(f"fpc: error: {error}")
        return error.status
    except KeyboardInterrupt:
        # A shell stops its script only if the command dies of the signal.
        signal.raise_signal(signal.SIGINT)
        return 128 + signal.SIGINT
    except BrokenPipeError:
        _drop_output()  # the reader has seen enough
        return 0
    except (OSError, MemoryError) as error:
        _drop_output()
        warn(f"fpc: error: {str(error) or 'past the limit of memory'}")
        return 1


def _drop_output() -> None:
    """Python would try once more to write it at exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
