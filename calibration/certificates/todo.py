from collections.abc import Iterator

from accounts.models import User
from accounts.todo import Todo
from campaigns.models import Campaign


def certificate_todos(campaign: Campaign, user: User) -> Iterator[Todo]:
    yield from ()
