"""Opens the lab that the environment names."""

from heliocal.startup import start_django
from radiometry.errors import InputError


def open_lab() -> None:
    """Start Django and bring the database up to date."""
    start_django()
    from django.core.management import call_command
    from django.db import OperationalError

    try:
        call_command("migrate", verbosity=0, interactive=False)
    except OperationalError as error:
        raise InputError(f"The database cannot be opened: {str(error).splitlines()[0]}") from None
