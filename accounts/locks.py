"""Writers take turns on the record that their work belongs to."""

from django.db.models import Model


def take_turn(record: Model) -> None:
    """Within a transaction: wait for others who hold this record, so that what is read next stays true.

    Rows that only refer to it can still be added meanwhile.
    """
    type(record)._default_manager.select_for_update(no_key=True).order_by().values("pk").get(pk=record.pk)
