from accounts.models import User
from campaigns.models import Campaign


def add_certificates(campaigns: dict[str, Campaign], people: dict[str, User]) -> None:
    pass
