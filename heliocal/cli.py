"""The `heliocal` command. Exit 0 on success, 1 for no result or damage found, 2 on bad input."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from heliocal.startup import lasting_imports, start_django
from radiometry import __version__
from radiometry.errors import InputError


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("give a whole number, 1 or more")
    return int(text)


def _parser() -> tuple[argparse.ArgumentParser, set[str]]:
    parser = argparse.ArgumentParser(
        prog="heliocal",
        description="Calibration of solar radiometers.",
        epilog="Django's own commands, such as migrate and changepassword, work here too.",
    )
    parser.add_argument("--version", action="version", version=f"heliocal {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, *, file: str = "", lab: bool = False) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        if file:
            added.add_argument("file", type=Path, metavar="FILE", help=file)
        if lab:
            added.add_argument("--data-dir", type=Path, metavar="D", help="the folder that holds the lab")
        else:
            added.add_argument("--json", action="store_true", help="print JSON")
        return added

    for name, summary in (
        ("serve", "Run the web application and its workers."),
        ("demo", "Run a simulated lab."),
    ):
        served = command(name, summary, lab=True)
        served.add_argument("--port", type=int, default=8000, metavar="P")
        served.add_argument("--workers", type=_count, default=2, metavar="N", help="jobs at a time")
    command("prepare", "Bring the database up to date, before a server starts.", lab=True)
    worker = command("worker", "Run a worker for imports and calibrations.", lab=True)
    worker.add_argument("--concurrency", type=_count, default=1, metavar="N", help="jobs at a time")
    worker.add_argument("--check", action="store_true", help="say whether this machine's workers are well")
    worker.add_argument("--supervised", help=argparse.SUPPRESS)
    command("backup", "Write the lab's records and files to one file.", file="the backup to make", lab=True)
    command("restore", "Fill an empty lab from a backup.", file="a backup", lab=True)
    command("verify", "Check every stored file against its hash.", lab=True)
    command("calibrate", "Compute a campaign file, with no database.", file="a campaign file")
    command(
        "load",
        "Enter a campaign file into the lab and queue its calibrations.",
        file="a campaign file",
        lab=True,
    )
    inspect = command("inspect", "Say what a logger file holds.", file="a logger file")
    order = inspect.add_mutually_exclusive_group()
    order.add_argument("--day-first", action="store_const", const=True, help="03/04 is 3 April")
    order.add_argument(
        "--month-first", action="store_const", const=False, dest="day_first", help="03/04 is 4 March"
    )
    inspect.add_argument("--time-columns", nargs="+", default=[], metavar="COLUMN", help="names or numbers")
    inspect.add_argument("--decimal", choices=[".", ","])
    inspect.add_argument("--array-id", type=int, metavar="N", help="of a Campbell array file")
    inspect.add_argument("--sheet", metavar="NAME", help="of a workbook")
    inspect.add_argument("--encoding", metavar="NAME")
    sky = command("sky", "Find the clouds in one all-sky image.")
    sky.add_argument("image", type=Path, metavar="IMAGE", help="a colour fisheye image")
    sky.add_argument("--mask", type=Path, metavar="OUT.png", help="write 255 cloud, 100 sky, 0 undefined")
    return parser, set(commands.choices)


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    # Nothing here multiplies large matrices, and the idle threads would spin on the cores that read files.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    parser, own_commands = _parser()
    try:
        if arguments and not arguments[0].startswith("-") and arguments[0] not in own_commands:
            return _django_command(parser, arguments)
        options = parser.parse_args(arguments)
        if getattr(options, "data_dir", None):
            os.environ["HELIOCAL_DATA_DIR"] = str(options.data_dir.expanduser().resolve())
        with lasting_imports():
            command = import_module(f"heliocal.commands.{options.command}")
        return int(command.run(options))
    except InputError as error:
        print(f"heliocal: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:  # such as a full disk
        place = f"{error.filename}: " if error.filename else ""
        print(f"heliocal: {place}{error.strerror or error}", file=sys.stderr)
        return 2


def _django_command(parser: argparse.ArgumentParser, arguments: list[str]) -> int:
    from django.core.management import execute_from_command_line, get_commands

    start_django()
    if arguments[0] != "help" and arguments[0] not in get_commands():
        parser.parse_args(arguments)  # exits, naming the commands that there are
    execute_from_command_line(["heliocal", *arguments])
    return 0
