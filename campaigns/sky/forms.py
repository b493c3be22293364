import re
from typing import Any

from django import forms
from django.db import transaction
from django.db.models import Model

from accounts.editing import EditForm
from accounts.locks import take_turn
from accounts.models import User
from campaigns.models.campaign import validate_zone
from campaigns.sky import services
from campaigns.sky.fitting import request_fit
from campaigns.sky.models import SkyCamera, SkyFeed

_CLOCK_HELP = (
    "Such as +00:00, or Europe/Madrid if it follows daylight saving. "
    "An offset in an image's own name or EXIF data wins."
)
_MOST_OBSTACLES, _MOST_CORNERS = 100, 1000
_CORNER = re.compile(r"(-?\d{1,5}(?:\.\d+)?),(-?\d{1,5}(?:\.\d+)?)", re.ASCII)


class NewCameraForm(forms.Form):
    name = forms.CharField(
        label="Camera's name",
        max_length=150,
        widget=forms.TextInput({"list": "site-cameras"}),
        help_text="A camera that this site has already brings its geometry, mask and library along.",
    )
    clock = forms.CharField(
        label="Camera's clock", max_length=64, validators=[validate_zone], help_text=_CLOCK_HELP
    )

    def clean_name(self) -> str:
        if not self.cleaned_data["name"].isprintable():
            raise forms.ValidationError("The name holds a control character.")
        return self.cleaned_data["name"]


class ClockForm(EditForm):
    class Meta:
        model = SkyFeed
        fields = ["clock", "shift_seconds"]
        help_texts = {"clock": _CLOCK_HELP, "shift_seconds": "For a clock that is 40 s ahead, enter -40."}

    @transaction.atomic
    def save_audited(self, *, user: User, subject: Model | None = None) -> bool:
        feed = self.instance
        take_turn(feed.campaign)
        feed.refresh_from_db(fields=["logger"])  # a worker may have set it meanwhile
        is_saved = super().save_audited(user=user, subject=subject)
        if is_saved and set(self.changed_data) - {"seen_revision"}:
            services.judge_afresh(feed=feed)
        return is_saved


class ObstaclesField(forms.CharField):
    """One polygon a line, as corners `x,y` with spaces between."""

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            return "\n".join(" ".join(f"{x:g},{y:g}" for x, y in polygon) for polygon in value)
        return value

    def clean(self, value: Any) -> list[list[list[float]]]:
        polygons = []
        for number, line in enumerate(super().clean(value).splitlines(), 1):
            corners = [_CORNER.fullmatch(word) for word in ",".join(map(str.strip, line.split(","))).split()]
            if corners and not (all(corners) and 3 <= len(corners) <= _MOST_CORNERS):
                raise forms.ValidationError(
                    f"Line {number} needs 3 to {_MOST_CORNERS} corners, such as 10,20 60,20 60,90."
                )
            polygons += [[[float(each[1]), float(each[2])] for each in corners if each]] if corners else []
        if len(polygons) > _MOST_OBSTACLES:
            raise forms.ValidationError(f"A mask has at most {_MOST_OBSTACLES} obstacles.")
        return polygons


class MaskForm(EditForm):
    obstacles = ObstaclesField(
        required=False,
        max_length=200_000,
        widget=forms.Textarea({"spellcheck": "false"}),
        help_text="One a line, as corners x,y in pixels from the top left: 10,20 60,20 60,90.",
    )

    class Meta:
        model = SkyCamera
        fields = ["horizon_elevation_deg", "obstacles"]

    @transaction.atomic
    def save_audited(self, *, user: User, subject: Model | None = None) -> bool:
        camera = self.instance
        stored = SkyCamera.objects.select_for_update(no_key=True).get(pk=camera.pk)
        camera.setup_id, camera.obstacles = stored.setup_id, self.cleaned_data["obstacles"]
        is_saved = super().save_audited(user=user, subject=subject)
        if is_saved and camera.revision != stored.revision:
            request_fit(camera)
        return is_saved
