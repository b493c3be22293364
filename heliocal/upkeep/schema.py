"""The database's tables as its applied migrations describe them, which may be an earlier release's."""

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

Migration = tuple[str, str]  # an app's label, and a migration's name

# Sessions are void under another secret key; Heliocal uses neither Django's groups nor its permissions.
_LEFT_OUT_APPS = {"auth", "contenttypes", "sessions"}


def unknown_among(migrations: set[Migration], loader: MigrationLoader) -> list[str]:
    """Those that this release does not have."""
    replaced = {each for squashed in loader.replacements.values() for each in squashed.replaces}
    return sorted(".".join(each) for each in migrations - set(loader.disk_migrations) - replaced)


def applied_state() -> tuple[list[Migration], list[type[Model]]]:
    """The last applied migration of each app, and every model at that state."""
    loader = MigrationLoader(connection)
    applied = set(loader.applied_migrations) & set(loader.graph.nodes)
    last = sorted(
        key
        for key in applied
        if not any(
            child.key in applied and child.key[0] == key[0] for child in loader.graph.node_map[key].children
        )
    )
    models = loader.project_state(last).apps.get_models(include_auto_created=True) if last else []
    return last, [model for model in models if model._meta.managed and not model._meta.proxy]


def lab_models(models: list[type[Model]]) -> list[type[Model]]:
    """Those that hold the lab's records."""

    def is_left_out(model: type[Model]) -> bool:
        linked = [field.related_model for field in model._meta.local_fields if model._meta.auto_created]
        return any(
            each._meta.app_label in _LEFT_OUT_APPS for each in [model, *linked] if isinstance(each, type)
        )

    return [model for model in models if not is_left_out(model)]
