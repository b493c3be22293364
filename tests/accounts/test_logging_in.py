import re
from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client, RequestFactory

from accounts import recovery, throttle
from accounts.models import Attempt, User

PASSWORD = "zenith-angle-57"
OFFICE, ELSEWHERE = "192.0.2.1", "198.51.100.7"  # only ever written into headers


@pytest.fixture(autouse=True)
def _behind_a_proxy(cast, settings):
    settings.PROXY_COUNT = 1
    for user in (cast.engineer, cast.technician):
        user.set_password(PASSWORD)
        user.email = f"{user.username}@lab.example"
        user.save()


def log_in(name="engineer", password=PASSWORD, address=OFFICE):
    form = {"username": name, "password": password}
    return Client().post("/login/", form, headers={"X-Forwarded-For": address}).status_code


def test_wrong_passwords_stop_one_name_at_one_address_for_a_while():
    assert [log_in(password="wrong") for _ in range(6)] == [200] * 5 + [429]
    assert (log_in(), log_in("technician"), log_in(address=ELSEWHERE)) == (429, 302, 302)
    assert log_in(address=f"{ELSEWHERE}, {OFFICE}") == 429  # the first part is the client's own claim
    Attempt.objects.update(time=F("time") - timedelta(minutes=15))
    assert log_in() == 302
    assert not Attempt.objects.exists()


def test_an_unknown_name_is_answered_like_a_known_one():
    assert [log_in("nobody") for _ in range(6)] == [200] * 5 + [429]


def test_right_passwords_are_never_throttled():
    assert {log_in() for _ in range(8)} == {302}


def test_a_name_has_a_limit_over_all_addresses():
    admitted = [throttle.admit(purpose="login", name="engineer", address=str(n)) for n in range(101)]
    assert admitted == [True] * 100 + [False]


@pytest.mark.parametrize(
    ("proxies", "header", "address"),
    [
        (0, OFFICE, "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "nonsense", "127.0.0.1"),
        (2, f"{ELSEWHERE}, {OFFICE}, 192.0.2.9", OFFICE),
        (2, OFFICE, OFFICE),
        (1, "2001:db8::5", "2001:db8::/64"),
        (1, f"::ffff:{OFFICE}", OFFICE),
    ],
)
def test_only_the_labs_own_proxies_are_believed(settings, proxies, header, address):
    settings.PROXY_COUNT = proxies
    assert throttle.client_address(RequestFactory().get("/", headers={"X-Forwarded-For": header})) == address


@pytest.fixture
def ask(settings, client):
    settings.EMAIL_HOST, settings.PUBLIC_URL = (
        "mail.example",
        "https://lab.example",
    )  # tests' mail stays in memory
    return lambda email="Engineer@lab.example": client.post("/login/forgotten/", {"email": email})


def test_a_mailed_link_sets_a_new_password_once(ask, client, mailoutbox):
    assert "/login/forgotten/" in client.get("/login/").text
    ask()
    (mail,) = mailoutbox
    assert mail.to == ["engineer@lab.example"]
    path = re.search(r"https://lab\.example(\S+)", mail.body)[1]
    client.post(
        client.get(path).url, {"new_password1": "another-angle-3", "new_password2": "another-angle-3"}
    )
    assert (log_in(), log_in(password="another-angle-3")) == (200, 302)
    assert "This link has run out" in Client().get(path, follow=True).text


def test_the_answer_does_not_tell_who_has_an_account_and_a_mailbox_is_not_flooded(ask, mailoutbox):
    User.objects.filter(username="technician").update(is_active=False)
    emails = ["nobody@lab.example", "technician@lab.example", *["engineer@lab.example"] * 7]
    assert all("Look in your mail" in ask(email).text for email in emails)
    assert [mail.to for mail in mailoutbox] == [["engineer@lab.example"]] * 5


def test_a_mail_server_that_is_away_is_logged(ask, monkeypatch, caplog):
    def refuse(*arguments):
        raise ConnectionRefusedError("Connection refused")

    monkeypatch.setattr(recovery, "send_mail", refuse)
    assert ask().status_code == 200
    assert "could not be sent: Connection refused" in caplog.text


def test_a_lab_without_mail_points_to_its_administrator(client, mailoutbox):
    assert "/login/forgotten/" not in client.get("/login/").text
    assert "sends no mail" in client.post("/login/forgotten/", {"email": "engineer@lab.example"}).text
    assert not mailoutbox
