import pytest

from campaigns.models import Campaign, Site
from tests.sky_station import SITE, SkyDesk


@pytest.fixture
def desk(cast, as_user):
    """A technician at an empty campaign that has a camera."""
    site = Site.objects.create(name="Roof", latitude=SITE[0], longitude=SITE[1], altitude=SITE[2])
    return SkyDesk(as_user(cast.technician), Campaign.objects.create(name="Trial", site=site)).add_camera()
