from typing import Any

from django import template
from django.forms import BoundField

register = template.Library()


@register.filter
def without_cameras(choice: BoundField) -> str:
    """A choice of loggers, drawn without the one that a sky camera writes itself."""
    field: Any = choice.field
    field.queryset = field.queryset.filter(sky_feed=None)
    return choice.as_field_group()
