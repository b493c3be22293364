"""Rendered skies, passed through a file as a camera's would be."""

import io

from pvlib.atmosphere import get_relative_airmass

from radiometry import sky
from radiometry.simulation.sky_images import Fisheye, render_sky

FISHEYE = Fisheye(size_px=400, circle_share=0.9, shift_px=(6, -4), north_deg=25)
CAMERA = sky.Camera(
    width=400, height=400, centre_x=205.5, centre_y=195.5, pixels_per_degree=2, rotation_deg=25
)


def saved(picture, kind="JPEG", **options):
    file = io.BytesIO()
    picture.save(file, kind, **{"quality": 92} | options)
    return file.getvalue()


def position(sun):
    air_mass = get_relative_airmass(sun[0]) if sun[0] < 90 else None
    return sky.SunPosition(zenith_deg=sun[0], azimuth_deg=sun[1], air_mass=air_mass)


def photo(sun, clouds=(), fisheye=FISHEYE, **options):
    return sky.read_image(saved(render_sky(fisheye, sun, clouds, **options)), "simulated.jpg")


def library_of(*suns, **options):
    library = sky.ClearSkyLibrary()
    for sun in suns:
        library.add(photo(sun, **options), CAMERA, position(sun), options.get("linke_turbidity"))
    return library
