"""Parse the command line, run the job, and turn its failures into messages."""

import atexit
import gc
import io
import sys
from argparse import ArgumentParser
from collections.abc import Container, Sequence
from contextlib import closing
from pkgutil import resolve_name

from rockct.cli.commands import COMMANDS
from rockct.cli.progress_bar import ProgressBar
from rockct.errors import InputError
from rockct.version import __version__

BAD_INPUT, INTERRUPTED = 2, 130
OBJECTS_BETWEEN_COLLECTIONS = 20_000
"""Python's 700 has it search the libraries for garbage over and over while they load."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that the words name, and return its exit status.

    That is 0 when done, 1 if a check failed, 2 for bad input and 130 after an interrupt.
    """
    if argv is None:  # the process is ours
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)  # spares a last search, which takes tenths of a second
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # an old console must not fail on a name
            stream.reconfigure(errors="backslashreplace")
    try:
        words = sys.argv[1:] if argv is None else argv
        arguments = build_parser(with_options=words[:1]).parse_args(words)
        with closing(ProgressBar()) as progress:
            status: int = arguments.run(arguments, progress)
            return status
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(
            f"error: {where}{error.strerror or error}. Check permissions and free space, and "
            "close any program that has the file open.",
            file=sys.stderr,
        )
    except MemoryError:
        print("error: there is not enough memory. Crop the input.", file=sys.stderr)
    except KeyboardInterrupt:
        print("Interrupted. Earlier results are as they were.", file=sys.stderr)
        return INTERRUPTED
    return BAD_INPUT


def build_parser(with_options: Container[str] = COMMANDS) -> ArgumentParser:
    """Build the parser. The commands in `with_options` are imported, and the rest only listed."""
    parser = ArgumentParser(
        prog="rockct",
        description="Petrophysics from CT scans of rock.",
        epilog="For a command's options, run rockct COMMAND --help. To try the jobs on simulated "
        "data, run rockct demo.",
    )
    parser.add_argument("--version", action="version", version=f"rockct {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for name, listed in COMMANDS.items():
        if name in with_options:
            resolve_name(f"rockct.cli.{listed.adder}")(commands)
        else:
            commands.add_parser(name, help=listed.summary)
    return parser
