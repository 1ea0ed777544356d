"""A real group's messages against a real ntfy and a real mail server that refuse some of them."""

import pytest

from tests.ical import calendar
from tests.outside import mail_server, ntfy
from tests.processes import text, until

pytestmark = pytest.mark.process


def test_every_welcome_gets_past_a_rate_limit_and_only_the_question_is_urgent(group, tmp_path):
    with ntfy(tmp_path, visitor_request_limit_burst=2, visitor_request_limit_replenish="1s") as phones:
        topics = ["ana", "ana2", "ana3"]

        def are_all_welcomed():
            assert group.process.poll() is None, text(group.output)
            return all(phones.messages(each, "Your Friday is running") for each in topics)

        with group.served(ana={"notify": [f"ntfy://{phones.address}/{each}?priority=low" for each in topics]}):
            until(are_all_welcomed, pause=0.2)
            [question, *_] = until(lambda: phones.messages(",".join(topics), "Will you be at"), pause=0.2)
        welcomes = phones.messages(",".join(topics), "Your Friday is running")
    assert "may not have" not in text(group.output)
    assert ([each["priority"] for each in welcomes], question["priority"]) == ([2, 2, 2], 4)


def test_an_address_that_is_refused_for_good_is_tried_once_and_welcomed_at_the_next_start(group):
    with mail_server() as (smtp, mailbox):
        mailbox.refusals = ["550 No such user"] * 100
        address = f"{smtp.replace('smtp:', 'mailto:')}?from=friday@example.org&to=ana@example.org"
        ana = {"notify": [address, f"json://{group.address}/ana"], "constraints": [], "settings": {}}
        group.services.calendar = 200, calendar()
        group.services.down = {"ana"}
        with group.served(ana=ana):
            until(lambda: group.services.tries.count("ana") >= 2)
        assert "notify 1 (mailto) was not sent: it refused the recipient (SMTP 550)" in text(group.output)
        assert len(mailbox.recipients) == 1

        mailbox.refusals = []
        with group.served(ana=ana):
            until(lambda: mailbox)
    assert "Your Friday is running" in mailbox[0].get_body().get_content()
