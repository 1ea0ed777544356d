"""What a real SMTP server is sent, and how its refusals are reported."""

import logging
import ssl

import apprise
import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from elves.notify.mail import Letter, MailServer
from elves.notify.push import send
from tests.outside import mail_server

LETTER = Letter(
    id="one",
    sender="friday@example.org",
    author="Zoë",
    reply_to="zoe@example.org",
    to="pat@example.org",
    title="Réunion",
    body="Zoë придёт в 10:15.",
    calendar="BEGIN:VCALENDAR\r\nMETHOD:REQUEST\r\nSUMMARY:Réunion\r\nEND:VCALENDAR\r\n",
)


@pytest.fixture(autouse=True)
def _without_apprises_log(monkeypatch):
    monkeypatch.setattr(logging.getLogger("apprise"), "disabled", True)


def mailto(smtp, options=""):
    return f"{smtp.replace('smtp:', 'mailto:')}?from=friday@example.org&to=ana@example.org&{options}"


@pytest.fixture(params=["to a guest", "to a mailto URL"])
def write_to(request):
    if request.param == "to a guest":
        return lambda smtp: MailServer.parse(smtp).send(LETTER.as_message())
    return lambda smtp: send(mailto(smtp), LETTER.title, LETTER.body)


def only_ana(_server, _session, _envelope, _mechanism, login):
    return AuthResult(success=(login.login, login.password) == (b"ana", b"pw"), handled=False)


async def test_a_refusal_says_whether_to_try_again(write_to):
    with mail_server() as (smtp, mailbox):
        mailbox.refusals = ["451 Greylisted", "550 No such user"]
        assert [await write_to(smtp) for _ in range(3)] == [
            ("failed", "it refused the recipient (SMTP 451)", False),
            ("failed", "it refused the recipient (SMTP 550)", True),
            ("sent", "", False),
        ]
    assert len(mailbox) == 1
    assert await write_to(smtp) == ("failed", "it cannot be reached", False)


async def test_a_copy_that_arrives_does_not_hide_that_the_person_was_refused():
    with mail_server() as (smtp, mailbox):
        mailbox.refusals = ["550 No such user"]
        result = await send(mailto(smtp, "bcc=archive@example.org"), "Title", "Hi")
    assert (result.status, mailbox.envelopes[0].rcpt_tos) == ("failed", ["archive@example.org"])


async def test_a_message_that_is_refused_after_it_was_read_has_not_arrived(write_to):
    with mail_server(data_size_limit=100) as (smtp, _):
        result = await write_to(smtp)
    assert (result.status, result.is_permanent, result.cause[-10:]) == ("failed", True, "(SMTP 552)")


@pytest.mark.filterwarnings("ignore:Session.login_data")
async def test_a_wrong_password_is_refused_for_good(write_to):
    with mail_server(authenticator=only_ana, auth_require_tls=False) as (smtp, _):
        assert await write_to(smtp.replace("//", "//ana:no@")) == (
            "failed",
            "it does not accept the login (SMTP 535)",
            True,
        )
        assert (await write_to(smtp.replace("//", "//ana:pw@"))).status == "sent"


async def test_mail_is_seven_bit_and_reads_as_it_was_written(write_to):
    with mail_server() as (smtp, mailbox):
        await write_to(smtp)
    assert mailbox.envelopes[0].content.isascii()
    assert mailbox[0]["Subject"] == LETTER.title
    assert "придёт" in mailbox[0].get_body(("plain",)).get_content()


@pytest.mark.parametrize(
    "options", ["format=text", "name=Friday&cc=ben@example.org&bcc=chen@example.org&reply=dee@example.org&+X-Team=lab"]
)
async def test_the_options_of_a_url_do_what_they_do_in_apprise(options):
    with mail_server() as (smtp, mailbox):
        url = mailto(smtp, options)
        assert apprise.Apprise(url).notify("a < b\nc", "Title", body_format="text")
        assert (await send(url, "Title", "a < b\nc")).status == "sent"
    headers = "From", "To", "Cc", "Bcc", "Reply-To", "Subject", "X-Team"
    theirs, ours = (
        (sorted(envelope.rcpt_tos), [message[each] for each in headers], message.get_body().get_content())
        for message, envelope in zip(mailbox, mailbox.envelopes, strict=True)
    )
    assert ours == theirs


@pytest.mark.parametrize(("mode", "option"), [("starttls", "tls_context"), ("ssl", "ssl_context")])
async def test_a_certificate_is_checked_unless_the_url_says_not_to(mode, option):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(context)
    with mail_server(**{option: context}) as (smtp, mailbox):
        assert (await send(mailto(smtp, f"mode={mode}"), "Title", "Hi")).cause == "its certificate is not trusted"
        assert (await send(mailto(smtp, f"mode={mode}&verify=no"), "Title", "Hi")).status == "sent"
    assert len(mailbox) == 1
