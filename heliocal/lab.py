"""Opens the lab that the environment names."""

from collections.abc import Iterator
from contextlib import contextmanager

from heliocal.startup import start_django
from radiometry.errors import InputError


def open_lab() -> None:
    """Start Django and bring the database up to date."""
    with lab_as_it_is():
        from django.core.management import call_command
        from django.db import connection
        from django.db.migrations.executor import MigrationExecutor

        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):  # with none, it is slow for nothing
            call_command("migrate", verbosity=0, interactive=False)


@contextmanager
def lab_as_it_is() -> Iterator[None]:
    """Start Django and migrate nothing. A fault of the database within the block becomes one message."""
    start_django()
    from django.db import DatabaseError, connection
    from django.db.migrations.loader import MigrationLoader

    from heliocal.upkeep.schema import unknown_among

    try:
        loader = MigrationLoader(connection)
        if unknown := unknown_among(set(loader.applied_migrations), loader):
            raise InputError(
                f"A later release of Heliocal has changed this lab's database ({unknown[0]}). "
                "Use that release, or restore a backup from before the upgrade."
            )
        yield
    except DatabaseError as error:
        raise InputError(f"The database cannot be used: {str(error).splitlines()[0]}") from None
