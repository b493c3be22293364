from argparse import Namespace

from heliocal.lab import open_lab


def run(options: Namespace) -> int:
    open_lab()
    print("The database is up to date.")
    say_how_to_begin()
    return 0


def say_how_to_begin() -> None:
    from django.conf import settings

    from accounts.models import User
    from accounts.services import setup_code

    if not User.objects.exists():
        print("Open the lab in a browser to create its administrator.")
        if settings.PUBLIC_URL:
            print(f"It asks for this set-up code: {setup_code()}")
