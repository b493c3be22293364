import sys
from argparse import Namespace

from heliocal.commands.output import print_json
from radiometry import sky
from radiometry.errors import InputError


def run(options: Namespace) -> int:
    image = sky.read_image(options.image)
    clouds = sky.find_clouds(image)
    report = clouds.report
    if options.mask:
        try:
            if options.mask.exists() and options.mask.samefile(options.image):
                raise InputError(f"The mask would overwrite {options.image}. Give it another name.")
            sky.mask_picture(clouds).save(options.mask, "PNG")
        except OSError as error:
            raise InputError(f"{options.mask} cannot be written: {error.strerror}.") from None

    for warning in report.warnings:
        print(f"{image.name}: {warning}", file=sys.stderr)
    if options.json:
        document = {"image": image.name, "width": image.width, "height": image.height}
        print_json(document | report.model_dump(mode="json"))
        return 0
    print(f"{image.name}: {image.width} × {image.height} pixels")
    for label, value, unit in (
        ("cloud cover", report.cloud_cover_percent, " % of the solid angle"),
        ("cloud pixels", report.cloud_pixel_percent, " %"),
        ("sun–cloud angle", report.sun_cloud_angle_deg, "°" if report.nearest_cloud else "° (no cloud)"),
    ):
        print(f"  {label:<17}{'not tested' if value is None else f'{value:.1f}{unit}'}")
    return 0
