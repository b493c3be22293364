"""The clear-sky library (PSA 4.5). Its four dimensions are PSA's; steps and weights are ours."""

import math
from typing import Annotated, Self

import numpy as np
import scipy  # it loads ndimage, which is slow, at first use
from pydantic import Field, ValidationError

from radiometry.errors import InputError
from radiometry.record import Record
from radiometry.sky.camera import Camera, SunPosition
from radiometry.sky.images import Plane, SkyImage
from radiometry.sky.scene import Scene, scene_of
from radiometry.sun import STANDARD_PRESSURE_HPA, barometric_pressure_hpa, relative_air_mass

_ZENITH_STEP_DEG = 5
_SUN_ANGLE_STEP_DEG = 2
_SHAPE = (90 // _ZENITH_STEP_DEG, 180 // _SUN_ANGLE_STEP_DEG)
_CELLS = _SHAPE[0] * _SHAPE[1]
_LOG_AIR_MASS_STEP = 0.15
_AIR_MASS_REACH = 2  # classes
_TURBIDITY_REACH = 1  # whole units of Linke turbidity
_REFINEMENT = 4


class _Sheet(Record):
    """One class of air mass and turbidity, by pixel zenith angle and angle to the sun."""

    air_mass_class: int = Field(ge=-100, le=100)
    turbidity_class: int | None
    images: int = Field(0, ge=0)
    ratio_sums: list[float] = Field([0.0] * _CELLS, min_length=_CELLS, max_length=_CELLS)
    counts: list[Annotated[int, Field(ge=0)]] = Field([0] * _CELLS, min_length=_CELLS, max_length=_CELLS)

    def steps_to(self, air_mass_class: int, turbidity_class: int | None) -> tuple[int, int]:
        """Turbidity counts only where both sides know it."""
        air_mass_steps = abs(air_mass_class - self.air_mass_class)
        if turbidity_class is None or self.turbidity_class is None:
            return air_mass_steps, 0
        return air_mass_steps, abs(turbidity_class - self.turbidity_class)


class ClearSkyLibrary(Record):
    """One camera's clear-sky red/blue ratio. It starts empty, and its size does not grow with each image."""

    sheets: list[_Sheet] = Field(repr=False, default=[])

    @property
    def images(self) -> int:
        return sum(sheet.images for sheet in self.sheets)

    def add(
        self, image: SkyImage, camera: Camera, sun: SunPosition, linke_turbidity: float | None = None
    ) -> None:
        """Adds a clear image. Each cell takes its median, which a small cloud hardly moves."""
        scene = scene_of(image, camera, (sun.zenith_deg, sun.azimuth_deg))
        usable = scene.lit & ~scene.clipped & ~scene.glare
        if sun.air_mass is None or scene.too_dark or not scene.sun_radius_deg or not usable.any():
            raise InputError(
                f"{image.name} shows no clear sky with the sun where it should be. "
                "Choose a clear image, and check its time and the camera's geometry."
            )
        cells = _cells(scene, 1)[usable]
        filled, first, counts = np.unique(np.sort(cells), return_index=True, return_counts=True)
        medians = scene.ratio[usable][np.lexsort((scene.ratio[usable], cells))][first + counts // 2]
        classes = _classes(sun.air_mass, linke_turbidity)
        sheet = next((s for s in self.sheets if (s.air_mass_class, s.turbidity_class) == classes), None)
        if sheet is None:
            self.sheets.append(sheet := _Sheet(air_mass_class=classes[0], turbidity_class=classes[1]))
        sheet.images += 1
        for cell, median in zip(filled.tolist(), medians.tolist(), strict=True):
            sheet.ratio_sums[cell] = round(sheet.ratio_sums[cell] + median, 4)
            sheet.counts[cell] += 1

    def covers(self, sun: SunPosition, linke_turbidity: float | None = None) -> bool:
        """Whether it holds an image within two classes of air mass and one of turbidity."""
        return bool(self._near(sun, linke_turbidity))

    def covered_elevations_deg(self, altitude_m: float) -> list[int]:
        """The whole degrees of the sun's elevation that it covers, at a site of this altitude."""
        elevations_deg = np.arange(1, 91)
        pressure_ratio = barometric_pressure_hpa(altitude_m) / STANDARD_PRESSURE_HPA
        air_masses = relative_air_mass(90 - elevations_deg.astype(float)) * pressure_ratio
        return [
            elevation_deg
            for elevation_deg, air_mass in zip(elevations_deg.tolist(), air_masses, strict=True)
            if self.covers(SunPosition(zenith_deg=90 - elevation_deg, azimuth_deg=0, air_mass=air_mass))
        ]

    def to_bytes(self) -> bytes:
        return self.model_dump_json().encode()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        try:
            return cls.model_validate_json(content)
        except ValidationError:
            raise InputError("The clear-sky library is damaged. Build it again from its images.") from None

    def _near(self, sun: SunPosition, linke_turbidity: float | None) -> list[tuple[float, _Sheet]]:
        if sun.air_mass is None:
            return []
        classes = _classes(sun.air_mass, linke_turbidity)
        return [
            (math.exp(-(steps[0] ** 2) - steps[1] ** 2), sheet)
            for sheet in self.sheets
            if (steps := sheet.steps_to(*classes))[0] <= _AIR_MASS_REACH and steps[1] <= _TURBIDITY_REACH
        ]


def clear_ratio(
    library: ClearSkyLibrary, scene: Scene, sun: SunPosition, linke_turbidity: float | None
) -> Plane | None:
    """Each pixel's ratio under a clear sky; None outside the library. An empty cell takes its neighbour's."""
    sums, counts = np.zeros((2, *_SHAPE))
    for weight, sheet in library._near(sun, linke_turbidity):
        sums += weight * np.reshape(sheet.ratio_sums, _SHAPE)
        counts += weight * np.reshape(sheet.counts, _SHAPE)
    if not counts.any():
        return None
    steps_deg = (_ZENITH_STEP_DEG, _SUN_ANGLE_STEP_DEG)
    nearest = tuple(scipy.ndimage.distance_transform_edt(counts == 0, steps_deg, False, True))
    table = scipy.ndimage.zoom(
        sums[nearest] / counts[nearest], _REFINEMENT, np.float32, order=1, mode="nearest", grid_mode=True
    )
    return np.asarray(table.take(_cells(scene, _REFINEMENT)), np.float32)


def _classes(air_mass: float, linke_turbidity: float | None) -> tuple[int, int | None]:
    known = linke_turbidity is not None and math.isfinite(linke_turbidity)
    return round(math.log(air_mass) / _LOG_AIR_MASS_STEP), round(linke_turbidity or 0) if known else None


def _cells(scene: Scene, refinement: int) -> np.ndarray:
    rows, columns = (side * refinement for side in _SHAPE)
    row = np.minimum(scene.view.zenith_deg * (refinement / _ZENITH_STEP_DEG), rows - 1)
    column = np.minimum(scene.sun_angle_deg * (refinement / _SUN_ANGLE_STEP_DEG), columns - 1)
    return np.asarray(row.astype(np.int32) * columns + column.astype(np.int32))
