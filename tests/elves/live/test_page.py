"""A real group's page and forms, in Chromium, against `friday serve`."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import httpx
import icalendar
import pytest
from playwright.sync_api import expect

from elves.api import Approvals
from elves.http.tokens import Tokens
from tests.ical import calendar, event
from tests.processes import until

pytestmark = pytest.mark.process

MINUTE = timedelta(minutes=1)
NAMES = {
    "ana": "Ana Albuquerque",
    "ben": "Ben Okonkwo",
    "chen": "Chen Xiaoming",
    "dev": "Devendra Subramanian",
    "fay": "Fay",
    "gus": "Gustav Lindqvist",
}
QUIET = {"settings": {}, "constraints": [], "shadow": False}

FAULTS_OF_LAYOUT = """() => {
  const faults = document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const node = texts.currentNode;
    if (!node.parentElement.checkVisibility() || node.parentElement.closest("select, .lanes, .map")) continue;
    const frame = node.parentElement.closest("button, .button, .card, body").getBoundingClientRect();
    for (const { 0: word, index } of node.data.matchAll(/[\\p{L}\\d]{2,20}/gu)) {
      const range = new Range();
      range.setStart(node, index);
      range.setEnd(node, index + word.length);
      const { left, right } = range.getBoundingClientRect();
      if (new Set([...range.getClientRects()].map((each) => each.top)).size > 1) faults.push(`${word} is broken`);
      if (left < frame.left - 1 || right > frame.right + 1) faults.push(`${word} overflows`);
    }
  }
  return faults;
}"""


def assert_it_fits_phones(page):
    for width in 320, 360, 375, 390, 412, 430:
        page.set_viewport_size({"width": width, "height": 664})
        assert page.evaluate(FAULTS_OF_LAYOUT) == [], width


def zone_where_it_is(hour, now):
    return ZoneInfo(f"Etc/GMT{(now.hour - hour + 12) % 24 - 12:+}")


def link_to_page(group, who):
    until(lambda: group.logged("mode", agent=who))
    return f"http://127.0.0.1:{group.port}/#{Tokens(group.state / 'web/secret').make('page', who)}"


def test_everything_is_in_the_readers_time_zone_across_midnight(group, browse):
    now = datetime.now(UTC)
    bens, groups, browsers = (zone_where_it_is(hour, now) for hour in (22, 10, 16))
    later = group.start + 2 * 60 * MINUTE
    group.services.calendar = (
        200,
        calendar(
            event(group.start, title="Standup", people=["ben", "ana"], minutes=15),
            event(later, "LOCATION:https://meet.jit.si/x", uid="two", title="Review", people=["ben", "ana"]),
        ),
    )
    start = f"{group.start.astimezone(bens):%H:%M}"
    tomorrow = later.astimezone(bens)

    def assert_in_bens_zone(*texts):
        hours = re.findall(r"\b(\d\d):\d\d\b", " ".join(texts))
        assert hours
        assert set(hours) <= {"21", "22", "23", "00", "01", "02"}, texts

    with group.served({"timezone": groups.key}, ben={"timezone": bens.key}, ana=QUIET | {"timezone": bens.key}):
        page = browse(link_to_page(group, "ben"), timezone_id=browsers.key)
        expect(page.get_by_role("banner")).to_contain_text(f"Times are in {bens.key}")
        expect(page.get_by_role("region", name="If you were late")).to_contain_text(f"late for Standup at {start}")
        expect(page.get_by_role("region", name="Story")).to_contain_text("Review (shadow)")
        assert_it_fits_phones(page)
        page.set_viewport_size({"width": 1280, "height": 720})

        page.get_by_role("button", name="Switch Friday on").click()
        expect(page.get_by_role("region", name="Question about Standup", exact=True)).to_contain_text(f"at {start}?")
        expect(page.get_by_text("Review (shadow)")).to_have_count(0)
        expect(page.get_by_role("region", name="If you were late")).to_have_count(0)
        expect(page.locator("summary", has_text="Review")).to_contain_text(f"{tomorrow:%a} {tomorrow.day} ")

        form = browse(group.link("ben", "Standup: Will you be at"), timezone_id=browsers.key)
        expect(form.get_by_role("main")).to_contain_text(f"Times are in {bens.key}")
        assert_in_bens_zone(form.inner_text("main"))
        assert_it_fits_phones(form)
        form.get_by_role("group", name="I’ll be there in").get_by_role("button", name="20 min").click()
        until(lambda: group.logged("decision", agent="ben", action="delay"))
        expect(page.get_by_role("region", name="Why")).to_contain_text("delays")
        for row in page.get_by_role("region", name="Story").get_by_role("button").all():
            row.click()
            assert_in_bens_zone(page.inner_text(".telling"), page.inner_text(".you"), page.inner_text("header"))
        expect(page.get_by_text("(times in")).to_have_count(0)
        assert_in_bens_zone(*(each["why"] for each in group.logged("decision", agent="ben")))
        expect(page.get_by_role("group", name="Ben").locator(".title").first).to_have_attribute(
            "title", re.compile(f"delayed from {start}")
        )

        page.locator("summary", has_text="Review").click()
        join = browse(page.get_by_role("link", name="Join the call").get_attribute("href"), timezone_id=browsers.key)
        expect(join.get_by_role("heading")).to_contain_text(f"Review, {tomorrow:%H:%M} on {tomorrow:%a}")
        events = icalendar.Calendar.from_ical(httpx.get(group.feed_of("ana")).content).events
        assert_in_bens_zone(*(each.get("description", "") for each in events))

    with group.served({"timezone": groups.key}, ben={"timezone": "Asia/Kathmandu"}, ana=QUIET):
        expect(page.get_by_role("banner")).to_contain_text("Times are in Asia/Kathmandu")
        page.get_by_role("region", name="Story").get_by_role("button", name="delays").click()
        expect(page.get_by_role("region", name="Why")).to_contain_text(f"(times in {bens.key})")


def test_whoever_waits_finds_the_button_at_once_and_sees_what_came_of_it(group, browse):
    start = datetime.now(UTC).replace(second=0, microsecond=0) + 4 * MINUTE
    group.services.calendar = (
        200,
        calendar(
            event(start, title="Weekly meeting of the whole lab", people=list(NAMES)),
            event(start, uid="two", title="Hiring", people=["ana", "ben", "dev"]),
            event(start + 120 * MINUTE, uid="three", title="Review", people=list(NAMES)),
        ),
    )
    usual = QUIET | {"calendar": f"http://{group.address}.ics"}
    people = {
        who: usual | {"name": name, "email": f"{who}@example.org", "notify": f"json://{group.address}/{who}"}
        for who, name in NAMES.items()
    }
    with group.served({"people": people}):
        page = browse(link_to_page(group, "ana"))
        Approvals(people=group.folder / "group.yaml", state=group.state).ask(
            "Ship v3?", to="ana", within="1h", wait=False
        )
        expect(page.get_by_role("heading", name="1 approval waiting")).to_be_visible()
        buttons = page.get_by_role("button", name="We are waiting for")
        expect(buttons).to_have_count(7)
        for width, height in (390, 664), (360, 560):
            page.set_viewport_size({"width": width, "height": height})
            for button in buttons.all():
                expect(button).to_be_in_viewport(ratio=1)

        card = page.get_by_role("region", name="Meetings now")
        fay = page.get_by_role("button", name="We are waiting for Fay")
        group.services.down = {"fay"}
        fay.click()
        expect(page.get_by_role("alert")).to_have_text("Friday is asking Fay, and will tell you what comes of it.")
        expect(card).to_contain_text("Friday could not reach Fay")
        expect(card).not_to_contain_text("trying to reach")
        group.services.down = set()
        fay.click()
        expect(card).to_contain_text("Friday is trying to reach Fay.")
        httpx.post(group.link("fay", "is waiting for you"), data={"answer": "says=arriving&late=10"})
        expect(card).to_contain_text("Fay expects to be there at")
        expect(card).not_to_contain_text("trying to reach")

        for tab in ("Day", "Policy", "Rules", "Where"):
            page.get_by_role("tab", name=tab).click()
            expect(page.get_by_role("tabpanel", name=tab).locator("[aria-busy=true]")).to_have_count(0)
            assert_it_fits_phones(page)
