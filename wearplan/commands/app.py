"""The commands, and what becomes of their errors."""

import os
import sys
from typing import Annotated, NoReturn

import typer

from wearplan import __version__
from wearplan.commands.backups import backup, restore
from wearplan.commands.examples import examples
from wearplan.commands.fit import fit
from wearplan.commands.run import run
from wearplan.commands.service import serve, web, worker
from wearplan.errors import JobFailed, ServerError

BAD_INPUT, FAILED = 2, 1

app = typer.Typer(
    context_settings={"help_option_names": ["-h", "--help"]},
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (serve, run, fit, examples, web, worker, backup, restore):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"wearplan {__version__}")
        raise typer.Exit


@app.callback()
def wearplan(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Optimal inspection, repair and replacement plans.

    \b
    Examples:
      wearplan serve                          the web form, on this machine
      wearplan examples relay > job.toml      a job to start from
      wearplan run job.toml --out grid.xlsx   solve it here
      wearplan fit inspections log.csv        rates from a log
    """


def run_command_line() -> None:
    try:
        app(prog_name="wearplan")
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Keep Python from complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except ValueError as error:
        _fail(str(error), BAD_INPUT)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), BAD_INPUT)
    except (ServerError, JobFailed) as error:
        _fail(str(error), BAD_INPUT if getattr(error, "status", None) in (401, 413) else FAILED)


def _fail(message: str, status: int) -> NoReturn:
    for line in message.splitlines():
        print(f"wearplan: {line}", file=sys.stderr)
    sys.exit(status)
