from accounts.models import User
from campaigns.models import Campaign


def add_logbook(campaigns: dict[str, Campaign], people: dict[str, User]) -> None:
    pass
