"""A forgotten password, in a lab that has a mail server."""

import logging

from django.conf import settings
from django.core.mail import send_mail

from accounts import throttle
from accounts.models import Lab, User
from accounts.services import password_path

logger = logging.getLogger(__name__)


def mail_password_links(*, email: str, lab_url: str, client_address: str) -> None:
    """One to each account with this address. The caller learns nothing, so that a stranger cannot either."""
    most = throttle.MOST_FROM_AN_ADDRESS  # from anywhere too, or a mailbox could be flooded
    if not throttle.admit(purpose="mail", name=email, address=client_address, most_from_anywhere=most):
        logger.warning("Too many requests from %s for a link to set a password", client_address)
        return
    lab_name = " ".join(Lab.current().name.split())
    for person in User.objects.filter(email__iexact=email, is_active=True):
        body = (
            f"Your username at {lab_name} is {person.username}. Choose a new password here:\n\n"
            f"{lab_url}{password_path(person=person, user=None)}\n\n"
            f"The link works once, for {settings.PASSWORD_RESET_TIMEOUT // 86400} days. "
            "If you did not ask for it, do nothing: your password stays as it is.\n"
        )
        try:
            send_mail(f"Your password at {lab_name}", body, None, [person.email])
        except OSError as error:  # SMTP's errors are among them
            logger.error("The mail to user %s could not be sent: %s", person.pk, error)
        else:
            logger.info("Mailed user %s a link to set a password", person.pk)
