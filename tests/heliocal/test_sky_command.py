import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from heliocal.cli import main
from radiometry.simulation.sky_images import Fisheye, cloud_beside, render_sky


@pytest.fixture
def image(tmp_path):
    render_sky(Fisheye(size_px=701), (40, 130), [cloud_beside((40, 130), 20)]).save(tmp_path / "sky.jpg")
    return tmp_path / "sky.jpg"


def test_a_lone_image_gives_json_and_a_mask_of_its_own_size_with_no_django(image):
    code = "import sys, heliocal.cli as cli; sys.exit(cli.main() or 'django' in sys.modules)"
    mask = image.with_name("mask.png")
    command = [sys.executable, "-c", code, "sky", image, "--json", "--mask", mask]
    done = subprocess.run(command, capture_output=True, check=True, text=True)
    report, labels = json.loads(done.stdout), np.asarray(Image.open(mask))
    assert report["sun_cloud_angle_deg"] == pytest.approx(20, abs=1)
    assert "no clear-sky library" in done.stderr
    assert labels.shape == (701, 701)
    assert set(np.unique(labels)) == {0, 100, 255}
    assert 100 * np.mean(labels[labels > 0] == 255) == pytest.approx(report["cloud_pixel_percent"], abs=0.1)


def test_a_dark_image_is_not_tested(image, capsys):
    Image.new("RGB", (100, 100)).save(image)
    assert main(["sky", str(image)]) == 0
    out, err = capsys.readouterr()
    assert out.count("not tested") == 3
    assert "too dark" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.jpg"], "is not a file"),
        (["sky.jpg", "--mask", "nowhere/mask.png"], "cannot be written"),
        (["sky.jpg", "--mask", "./sky.jpg"], "would overwrite"),
    ],
)
def test_bad_input_gives_one_message(image, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(image.parent)
    assert main(["sky", *arguments]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
