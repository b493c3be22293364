import pytest

from campaigns.models import Campaign, Site
from instruments.services import model_named, register_instrument
from tests.upload_desk import Desk


@pytest.fixture
def desk(cast, as_user):
    """A technician at an empty campaign, in a lab that has the pyrheliometers 1001 and 1002."""
    site = Site.objects.create(name="Roof", latitude=46.8, longitude=9.8, altitude=1500)
    model = model_named(name="CHP1", kind="pyrheliometer")
    instruments = [register_instrument(model=model, serial=serial, user=None) for serial in ("1001", "1002")]
    return Desk(as_user(cast.technician), Campaign.objects.create(name="Trial", site=site), instruments)
