"""Slows the guessing of passwords without letting one person lock a lab out. The limits are ours.

Attempts count for a name at an address, so colleagues behind one router do not hinder each other and a
stranger elsewhere does not hinder the name's owner. A far higher limit holds for a name from anywhere.
"""

from datetime import timedelta
from ipaddress import IPv6Address, ip_address, ip_network

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts.models import Attempt

WINDOW_MINUTES = 15
MOST_FROM_AN_ADDRESS = 5
MOST_FROM_ANYWHERE = 100


def client_address(request: HttpRequest) -> str:
    """As the outermost of the lab's own proxies saw it. What stands before that, the client wrote itself."""
    chain = [*request.headers.get("X-Forwarded-For", "").split(","), request.META.get("REMOTE_ADDR", "")]
    for text in (chain[max(0, len(chain) - 1 - settings.PROXY_COUNT)], chain[-1]):
        try:
            address = ip_address(text.strip().partition("%")[0])
        except ValueError:
            continue
        if isinstance(address, IPv6Address):  # one subscriber has a whole /64
            return str(address.ipv4_mapped or ip_network((address, 64), strict=False))
        return str(address)
    return "unknown"


def admit(*, purpose: str, name: str, address: str, most_from_anywhere: int = MOST_FROM_ANYWHERE) -> bool:
    """Whether this attempt may go ahead. It is entered before it is counted, so parallel ones count too."""
    Attempt.objects.filter(time__lt=timezone.now() - timedelta(minutes=WINDOW_MINUTES)).delete()
    attempt = Attempt.objects.create(subject=_subject(purpose, name), address=address)
    recent = Attempt.objects.filter(subject=attempt.subject)
    if (
        recent.filter(address=address).count() <= MOST_FROM_AN_ADDRESS
        and recent.count() <= most_from_anywhere
    ):
        return True
    attempt.delete()  # a refusal does not lengthen the wait
    return False


def forget(*, purpose: str, name: str, address: str) -> None:
    Attempt.objects.filter(subject=_subject(purpose, name), address=address).delete()


def _subject(purpose: str, name: str) -> str:
    """Hashed, as people type passwords into the wrong field."""
    return salted_hmac(f"heliocal.{purpose}", name.casefold(), algorithm="sha256").hexdigest()
