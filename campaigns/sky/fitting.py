"""A camera's geometry and clear-sky library, from the images that the lab marks as clear."""

import hashlib
import io
from collections.abc import Iterator, Sequence

from pydantic import BaseModel

from accounts import audit
from accounts.locks import take_turn
from campaigns import jobs
from campaigns.models import JobState
from campaigns.sky.judging import pixels_of, sun_over, time_of
from campaigns.sky.models import CameraSetup, SkyCamera, SkyImage
from radiometry import sky
from radiometry.errors import InputError
from radiometry.readers.report import counted

_Seen = tuple[SkyImage, sky.SunPosition]


class ClearImage(BaseModel):
    id: int
    sun: sky.SunPosition
    refusal: str = ""  # why the library lacks it


def request_fit(camera: SkyCamera) -> None:
    jobs.enqueue_unless_queued(camera.setups)


def fit_setup(setup: CameraSetup, context: jobs.JobContext) -> None:
    camera = setup.camera
    clear = list(camera.clear_images().select_related("feed").order_by("pk"))
    if clear:
        _fit(setup, clear, context)
    with context.finishing():
        take_turn(camera)
        setup.save(update_fields=["fit", "images", "library", "sha256"])
        if not camera.setups.filter(pk__gt=setup.pk, state=JobState.DONE).exists():
            SkyCamera.objects.filter(pk=camera.pk).update(setup=setup if clear else None)
            action = f"Fitted the sky camera {camera} to {counted(len(setup.images), 'clear image')}"
            audit.record(subject=camera, user=None, action=action)


def _fit(setup: CameraSetup, clear: Sequence[SkyImage], context: jobs.JobContext) -> None:
    camera = setup.camera
    seen: list[_Seen] = []

    def readable() -> Iterator[tuple[sky.SkyImage, sky.SunPosition]]:
        for number, image in enumerate(clear):
            context.report(0.5 * number / len(clear), "Finding the sun")
            try:
                pixels = pixels_of(image)
                sun = sun_over(camera.site, time_of(pixels, image.feed))
            except InputError:
                continue  # its batch reports it
            seen.append((image, sun))
            yield pixels, sun

    fit = sky.fit_camera(readable())
    mask = {"horizon_elevation_deg": camera.horizon_elevation_deg, "obstacles": camera.obstacles}
    fit.camera = sky.Camera.model_validate(fit.camera.model_dump() | mask)
    library = sky.ClearSkyLibrary()
    for number, (image, sun) in enumerate(seen):
        context.report(0.5 + 0.5 * number / len(seen), "Building the library")
        entry = ClearImage(id=image.pk, sun=sun)
        try:
            library.add(pixels_of(image), fit.camera, sun)
        except InputError as error:
            entry.refusal = str(error)
        setup.images.append(entry.model_dump(mode="json"))
    stored = context.files.add("sky-libraries", io.BytesIO(library.to_bytes()), ".json")
    setup.fit, setup.library = fit.model_dump(mode="json"), stored.name
    setup.sha256 = hashlib.sha256((fit.camera.model_dump_json() + stored.sha256).encode()).hexdigest()
