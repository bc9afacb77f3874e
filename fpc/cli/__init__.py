"""The command line."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Sequence

from fpc.cli.arguments import parser
from fpc.cli.streams import CommandError, prepare_streams
from fpc.errors import FormulaError
from fpc.limits import Limits, limited_to


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0, or 1 for a fault in the program, or 2 for a wrong command line."""
    # Python cannot raise KeyboardInterrupt inside a long call of FLINT; the system can end it.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    prepare_streams()
    options = parser().parse_args(arguments)
    chosen = Limits(*(getattr(options, f"max_{field}") for field in Limits._fields))
    try:
        with limited_to(chosen):
            status: int = options.command(options)
        sys.stdout.flush()
    except FormulaError as error:
        print(error, file=sys.stderr)
        return 1
    except CommandError as error:
        print(f"fpc: error: {error}", file=sys.stderr)
        return error.status
    except BrokenPipeError:
        # The reader has seen enough. Python would flush once more at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (OSError, MemoryError) as error:
        print(f"fpc: error: {str(error) or 'past the limit of memory'}", file=sys.stderr)
        return 1
    return status
