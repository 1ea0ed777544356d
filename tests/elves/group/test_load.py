"""Reading a group's file."""

import re

import pytest

from tests.stories import write

SECRET = "s3cr3t"


@pytest.mark.parametrize(
    ("ben", "cause"),
    [
        ({"notify": f"nosuch://{SECRET}"}, "not a URL that Apprise knows"),
        ({"notify": {"env": f"ntfys://{SECRET}"}}, "is not set"),
        ({"calendar": {"address": SECRET}}, "should be text, {env: NAME} or {file: PATH}"),
        ({"calendar": {"file": "missing.txt"}}, "missing.txt: cannot be read"),
        ({"owntracks": "owntracks/+/phone"}, "no + or #"),
        ({"owntracks": "owntracks/ben/phone"}, "a phone needs a broker"),
        ({"email": "ANA@example.org"}, "is already ana's"),
        ({"quiet_hours": "22-7"}, "not a time of day"),
        ({"in_call": "calls/ben"}, "needs a broker"),
        ({"write_back": {"url": f"dav/{SECRET}"}}, "one CalDAV calendar"),
        ({"calender": SECRET}, "did you mean 'calendar'?"),
    ],
)
def test_a_fault_in_the_file_is_placed_and_no_secret_is_repeated(friday, tmp_path, ben, cause):
    people = {"ana": {"email": "ana@example.org", "calendar": "a.ics"}, "ben": {"email": "ben@example.org"} | ben}
    code, _, trouble = friday("serve", write(tmp_path, {"timezone": "UTC", "people": people}))
    assert code == 2, trouble
    assert cause in trouble, trouble
    assert SECRET not in trouble, trouble
    assert re.match(r".*story.json:\d+: ", trouble)
