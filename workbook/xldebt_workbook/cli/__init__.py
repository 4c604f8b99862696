"""The `xldebt` command. Each sub-command imports what it needs only when it runs."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence

import xldebt
from xldebt import Cancelled, DataError, XldebtError
from xldebt_workbook.cli.interruption import Interruption

_FAILED, _INTERRUPTED = 1, 130
_THROUGH_OPTION = (
    "\nA flag for reading a file goes through --option here. For --as-of 2025-12-31 --exchange-rate USD=1.25, "
    "type --option portfolio.as_of=2025-12-31 --option portfolio.exchange_rates=USD=1.25"
)
_SINGULAR = {"columns": "column", "kinds": "kind", "exchange_rates": "exchange_rate"}  # these flags are repeated


def _parser() -> argparse.ArgumentParser:
    # These load NumPy, which takes long enough for Ctrl+C to come, so they wait until `main` can answer it.
    from xldebt_workbook.cli import diff_command, file_commands, new_command, setup_commands, workbook_commands

    about = "The cost and risk of a government's borrowing, from today's debt to the long run."
    parser = argparse.ArgumentParser(prog="xldebt", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"xldebt {xldebt.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add_command(name: str, summary: str, run: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        # An abbreviated flag would stop working when another flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=run)
        return command

    for module in (new_command, workbook_commands, diff_command, file_commands, setup_commands):
        module.add_commands(add_command)
    return parser


def _arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    """Whoever has just checked a file is apt to give `new` the same flags, and is told how it takes them."""
    parser = _parser()
    args, unknown = parser.parse_known_args(arguments)
    if unknown:
        advice = _THROUGH_OPTION if "option" in args else ""
        parser.error(f"unrecognized arguments: {' '.join(unknown)}{advice}")
    return args


def _explained(error: XldebtError) -> str:
    """A file reader's request for an option is put as the flag that gives it."""
    if isinstance(error, DataError) and error.option:
        cause = error.cause.replace("the option exchange_rates", "--exchange-rate")
        return f"{cause} Use --{_SINGULAR.get(error.option, error.option).replace('_', '-')}."
    return str(error)


def _run(arguments: Sequence[str] | None) -> int:
    args = _arguments(arguments)
    status = int(args.run(args))
    print(end="", flush=True)  # so that a closed pipe is met here
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status. A failure is one message, and never a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows console may have no Φ
    interruption = Interruption()
    try:
        with interruption:
            return _run(arguments)
    except (KeyboardInterrupt, Cancelled):
        print("xldebt: cancelled. No file is left half written.", file=sys.stderr)
        interruption.pass_on()
        return _INTERRUPTED
    except XldebtError as error:
        print(f"xldebt: {_explained(error)}", file=sys.stderr)
    except MemoryError:
        print("xldebt: there is not enough memory. Use fewer paths or periods.", file=sys.stderr)
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush would fail too
    except OSError as error:
        print(f"xldebt: {error}", file=sys.stderr)
    except Exception as error:
        if os.environ.get("XLDEBT_TRACEBACK"):
            raise
        print(
            f"xldebt: could not finish: {type(error).__name__}: {error}\nRun 'xldebt doctor'. If it finds nothing, "
            "this is a fault in xldebt: set XLDEBT_TRACEBACK=1, run the command again and report what it prints.",
            file=sys.stderr,
        )
    return _FAILED
