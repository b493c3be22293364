import json
import logging
import os
import shutil
import sys
from argparse import Namespace
from pathlib import Path

from heliocal.commands.serve import serve
from heliocal.data_folder import DATABASE_FILE, data_folder, sole_use, write_private
from heliocal.lab import open_lab
from radiometry.errors import InputError

_ACCESS_FILE = "demo-access.json"
_STATE_FILE = "demo-state"  # marks the folder as the demo's, and says whether it was filled to the end


def run(options: Namespace) -> int:
    # The demo never touches a real lab, whatever the environment points at.
    for name in [name for name in os.environ if name.startswith("HELIOCAL_")] + ["DATABASE_URL", "REDIS_URL"]:
        os.environ.pop(name, None)
    os.environ["HELIOCAL_DATA_DIR"] = str(
        (options.data_dir or Path.home() / "heliocal-demo").expanduser().resolve()
    )
    folder = data_folder()
    with sole_use(folder):
        _fill_and_serve(folder, options)
    return 0


def _fill_and_serve(folder: Path, options: Namespace) -> None:
    is_filled = _claim(folder)
    open_lab()
    from heliocal.demo.build import build_demo_lab
    from heliocal.demo.people import grant_access

    if not is_filled:
        print("Simulating the demo lab…", file=sys.stderr)
        logging.disable(logging.INFO)  # a line for each of its jobs would bury the logins
        build_demo_lab(f"http://127.0.0.1:{options.port}")
        logging.disable(logging.NOTSET)
        write_private(folder / _STATE_FILE, "filled")

    access_file = folder / _ACCESS_FILE
    access = json.loads(access_file.read_text()) if is_filled and access_file.exists() else grant_access()

    def announce(url: str) -> None:
        print(f"The demo lab is running at {url}\nAll its measurements are simulated. Log in as one of:\n")
        for login in access.values():
            print(f"  {login['username']:<15}{login['password']}")
        print(f"\nThese logins and their API tokens are in {access_file}")
        write_private(access_file, json.dumps(access, indent=2))

    serve(options.port, announce, options.workers)


def _claim(folder: Path) -> bool:
    """Whether the folder holds a filled demo. One that was cut off is cleared; a real lab is refused."""
    state = folder / _STATE_FILE
    if not state.exists():
        if (folder / DATABASE_FILE).exists() or (folder / "files").exists():
            raise InputError(f"{folder} holds a real lab. Give the demo a folder of its own with --data-dir.")
        write_private(state, "filling")
    elif state.read_text() == "filling":
        for name in ("files", "queues"):
            shutil.rmtree(folder / name, ignore_errors=True)
        for path in folder.glob("*.sqlite3*"):
            path.unlink()
    return state.read_text() == "filled"
