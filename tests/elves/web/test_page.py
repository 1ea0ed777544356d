"""The page, in a real Chromium."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.processes import succeeds, text, until
from tests.stories import goes, scenario, write

PHONE = {"viewport": {"width": 360, "height": 740}}
LAPTOP = {"viewport": {"width": 1366, "height": 768}}
TABS = "Day", "Experiment", "Auctions", "Policy", "Rules", "Where"


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def assert_axe_finds_nothing(page):
    found = Axe().run(page)
    assert found.violations_count == 0, found.generate_report()


def test_a_session_over_the_broker_takes_effect_and_replays_to_the_same_log(serve, browse, tmp_path):
    site = serve("--processes", 1)
    site.step_until("opened")
    ana, ben, chen, operator = (browse(site.links[who]) for who in ("ana", "ben", "chen", "operator"))

    chen.get_by_role("region", name="Question about The talk").get_by_role("button", name="willing").click()
    tab(ana, "Auctions")
    expect(ana.get_by_role("row", name="chen")).to_contain_text("Willing")
    press(ana, "Assign to ben")  # He has not bid, so she is asked whether she means it. The browser says no.
    ana.once("dialog", lambda dialog: dialog.accept())
    press(ana, "Assign to ben")
    expect(ana.get_by_role("region", name="The talk")).to_contain_text("Assigned to ben")
    assert site.logged("outcome", winner="ben", by="user")

    press(ben, "Be ben")
    expect(operator.get_by_role("button", name="You are")).to_have_count(3)
    site.step_until("decision", agent="ben", subject="group", action="ask")
    question = ben.get_by_role("region", name="Question about Group meeting")
    expect(question).to_contain_text(re.compile(r"\d+ min left, (then Friday acts at|until) \d\d:\d\d"))
    question.get_by_label("Minutes: Delay it by").select_option("20")
    press(question, "Delay it by")
    expect(question).to_be_hidden()
    expect(ana.get_by_role("complementary")).to_contain_text(
        site.logged("decision", by="user", action="delay")[0]["start"][11:16]
    )

    chen.get_by_role("complementary").locator("summary", has_text="Lunch").click()
    chen.locator("details").get_by_role("button", name="Falafel").click()
    expect(chen.locator("details", has_text="Lunch")).to_contain_text("chen orders falafel")
    site.finish()
    assert site.logged("outcome", subject="group")[0]["start"][11:16] >= "12:10"

    with operator.expect_download() as download:
        press(operator, "Save scenario")
    download.value.save_as(tmp_path / "recorded.yaml")
    succeeds("run", tmp_path / "recorded.yaml", "--in-process", "--log", tmp_path / "replayed.jsonl")
    assert text(tmp_path / "replayed.jsonl") == text(site.log)


def test_a_rule_is_previewed_and_saved_and_the_decision_that_it_changes_says_so(site, browse):
    page = browse(site.links["ben"])
    tab(page, "Rules")
    rule = page.get_by_label("New rule")
    preview = page.get_by_role("region", name="Preview")
    rule.fill("forbid acton = delay")
    expect(preview).to_contain_text("did you mean 'action'")
    expect(preview.get_by_role("button", name="Save")).to_be_disabled()

    rule.fill("")
    page.get_by_label("Value").select_option("delay")
    press(page, "Add condition")
    expect(rule).to_have_value("forbid decision = meeting and action = delay")
    expect(preview.get_by_role("row", name="needed, away")).to_contain_text("delay")
    assert not site.logged("preferences")
    press(preview, "Save")
    expect(page.get_by_role("list", name="Rules in force")).to_contain_text("action = delay")

    rule.fill("require action = delay")
    expect(preview).to_contain_text("Conflict")
    press(preview, "Discard")

    changed = {"agent": "ben", "constraints": ["forbid decision = meeting and action = delay"]}
    site.step_until("decision", **changed)
    tab(page, "Day")
    time = site.logged("decision", **changed)[0]["time"][11:16]
    page.get_by_role("group", name="ben").get_by_role("button", name=f"{time} Group").first.click()
    why = page.get_by_role("region", name="Why")
    for words in ("location away", "Utility", "action = delay changed this decision", "If no one answers"):
        expect(why).to_contain_text(words)
    site.finish()
    assert not site.logged("decision", agent="ben", action="delay")


def test_a_question_keeps_up_with_its_meeting_and_no_decision_hides_another(site, browse):
    site.step_until("decision", agent="ben", action="delay")
    page = browse(site.links["ben"])
    start = site.logged("decision", agent="ben", action="delay")[-1]["start"][11:16]
    expect(page.get_by_role("region", name="Question about Group meeting")).to_contain_text(f"now starts at {start}")
    press(page.get_by_role("region", name="Question about Group meeting"), "I’ll be on time after all")
    markers = page.get_by_role("group", name="ben").get_by_role("button")
    expect(markers.last).to_have_accessible_name(re.compile("ben says attending"))
    for marker in markers.all():
        marker.click(timeout=10_000)
        expect(marker).to_have_attribute("aria-pressed", "true")


def test_one_person_cannot_see_or_act_for_another(site, browse):
    site.step_until("decision", agent="ben", action="delay")
    ben = browse(site.links["ben"])
    chen = browse(site.links["chen"])
    chen.get_by_role("group", name="ben").get_by_role("button", name="delays").click()
    expect(chen.get_by_role("region", name="Why")).to_contain_text("The reasons are private to ben")
    expect(chen.get_by_role("group", name="ben").get_by_role("button", name="asks")).to_have_count(0)
    expect(chen.get_by_role("button", name="Play")).to_have_count(0)

    for page in (ben, chen):
        tab(page, "Where")
    seen = chen.get_by_role("region", name="Location board").get_by_role("listitem").filter(has_text="ben")
    expect(seen).to_have_text("benOut")
    expect(chen.get_by_role("region", name="All-seeing board")).to_have_count(0)
    ben.get_by_label("Everyone sees").select_option("nothing")
    expect(seen).to_have_text("benNot shared")
    ben.get_by_text("Except for").click()
    ben.get_by_label("chen sees").select_option("place")
    expect(seen).to_have_text("benAway")

    as_ben = """async () => (await fetch("/api/deed?as=ben", {
        method: "POST", body: '{"deed": {"goes": "room"}}', headers: {Authorization: "Bearer " + sessionStorage.token}
    })).status"""
    assert chen.evaluate(as_ben) == 403
    assert ben.evaluate(as_ben) == 200
    expect(browse(site.url).get_by_role("main")).to_contain_text("docker compose logs web")
    expect(browse(site.links["ben"][:-3]).get_by_role("main")).to_contain_text("This link is not valid")


def test_the_clock_is_controlled_and_the_map_follows_the_weights(site, browse):
    page = browse(site.links["operator"])
    page.get_by_label("Person").select_option("ben")
    tab(page, "Policy")
    asks = page.get_by_role("group", name="Away").get_by_role("img", name=re.compile("^ask"))
    expect(asks).not_to_have_count(0)
    page.get_by_label("Cost of asking").press("End")
    expect(page.locator(".policy")).to_have_attribute("aria-busy", "false")
    dear = asks.evaluate_all("cells => cells.map(cell => cell.title)")
    press(page, "Reset")
    until(lambda: asks.evaluate_all("cells => cells.map(cell => cell.title)") != dear)

    time = page.locator("header time").inner_text()
    press(page, "Step")
    expect(page.locator("header time")).not_to_have_text(time)
    expect(page.get_by_role("status")).to_have_text("Paused")
    page.get_by_label("Pace").select_option("0")
    press(page, "Play")
    expect(page.get_by_role("status")).to_have_text("Finished")
    tab(page, "Day")
    with page.expect_download() as download:
        press(page.get_by_role("region", name="Summary"), "Download the log")
    assert download.value.path().read_bytes() == site.log.read_bytes()


def test_a_weight_is_changed_the_lives_are_run_again_and_a_decision_differs(site, browse):
    page = browse(site.links["operator"])
    tab(page, "Experiment")
    page.get_by_label("Scenario", exact=True).select_option("hasty-time-out")
    results = page.get_by_role("region", name="Results")
    press(page, "Run")
    expect(results).to_contain_text("run it again")

    page.get_by_label("Cost of a delay").press("End")
    press(page, "Run")
    bens = results.get_by_role("table", name="Decisions that differ").get_by_role("row", name="ben").get_by_role("cell")
    expect(bens.first).to_contain_text("11:54 delays 10 min")
    expect(bens.last).not_to_contain_text("11:54 delays 10 min")
    expect(results.get_by_role("columnheader", name="This run").first).to_contain_text("cost of a delay 20")
    assert_axe_finds_nothing(page)
    press(page, "Watch this run")
    expect(page.get_by_role("status")).to_have_text("Saved log")


def test_several_seeds_are_charted_with_their_intervals_and_downloaded(site, browse):
    page = browse(site.links["operator"], **PHONE)
    tab(page, "Experiment")
    page.get_by_label("Scenario", exact=True).select_option("research-week")
    page.get_by_label("Policy", exact=True).select_option("none")
    page.get_by_label("First seed").fill("2")
    page.get_by_label("Seeds (1 to 100)").fill("3")
    press(page, "Run")
    expect(page.get_by_role("progressbar")).to_be_visible()
    results = page.get_by_role("region", name="Results")
    expect(results.get_by_role("heading").first).to_have_text("research-week, seeds 2 to 4")
    expect(results.get_by_role("row", name="Regret")).to_contain_text("±")

    page.get_by_label("Total to chart").select_option("asks")
    runs = results.get_by_role("img", name=re.compile("Last run: .*; This run: 0$"))
    places = runs.locator(".seed").evaluate_all("dots => dots.map(dot => dot.offsetLeft)")
    assert min(places[:3]) > 0
    assert places[3:] == [0, 0, 0]
    expect(results.get_by_role("img", name="Change: −")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert_axe_finds_nothing(page)

    with page.expect_download() as download:
        press(page, "Download CSV")
    assert download.value.path().read_bytes() == site.get("operator", "/api/experiment/rows").content
    page.reload()
    expect(page.get_by_label("Seeds (1 to 100)")).to_have_value("3")


def test_a_first_visit_offers_one_thing_to_try_and_no_tab_is_empty(site, browse):
    page = browse(site.links["operator"])
    for name, words in zip(TABS, ["Coming up", "Scenario", "The talk", "Utility", "A new rule", "Away"], strict=True):
        tab(page, name)
        expect(page.get_by_role("tabpanel")).to_contain_text(words)
    page.get_by_role("region", name="Introduction").get_by_role("button", name="Try it").click()
    expect(page.get_by_role("region", name="Results")).to_contain_text("Decisions differ in")
    expect(page.get_by_role("region", name="Results").get_by_role("heading").first).to_have_text("story, seed 0")
    page.reload()
    expect(page.get_by_role("tabpanel", name="Experiment")).to_contain_text("Cost of others’ waiting 4")
    expect(page.get_by_role("region", name="Introduction")).to_have_count(0)


def test_on_a_laptop_the_reasons_are_in_view_and_follow_the_newest_decision(site, browse):
    page = browse(site.links["operator"], **LAPTOP)
    why = page.get_by_role("region", name="Why")
    site.step_until("decision", agent="ben", action="delay")
    expect(why.get_by_role("heading").first).to_contain_text("ben’s Friday delays")
    expect(why).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("region", name="Story")).to_be_in_viewport(ratio=1)
    lengths = why.locator(".length").evaluate_all("bars => bars.map(bar => bar.offsetWidth)")
    assert lengths == sorted(lengths, reverse=True)
    assert lengths[0] > lengths[-1]

    def middle(locator):
        return (box := locator.bounding_box())["x"] + box["width"] / 2

    eleven, twelve = (page.locator(".tick", has_text=hour).bounding_box()["x"] for hour in ("11:00", "12:00"))
    for line in site.logged("decision", agent="ben", subject="group"):
        if line["action"] != "wait":
            mark = (
                page.get_by_role("group", name="ben").get_by_role("button", name=f"{line['time'][11:16]} Group").first
            )
            assert middle(mark) == pytest.approx(eleven + (twelve - eleven) * int(line["time"][14:16]) / 60, abs=1.5)
    assert page.locator(".title").evaluate_all("all => all.every(title => title.scrollWidth <= title.clientWidth)")


def test_a_bar_is_hollow_while_its_person_is_absent_and_a_stake_is_explained(site, browse, tmp_path):
    away = {"location": "away"}
    path = write(tmp_path, scenario(goes("12:20", "chen"), chen=away, dev=away), "absent.json")
    succeeds("run", path, "--in-process", "--log", tmp_path / "absent.jsonl")
    page = browse(site.url)
    page.get_by_label("Open a log").set_input_files(tmp_path / "absent.jsonl")
    story = page.get_by_role("region", name="Story")
    expect(story).to_contain_text("ends; dev never came")
    for who, hollow, filled in (("ana", 0, 1), ("chen", 1, 1), ("dev", 1, 0)):
        lane = page.get_by_role("group", name=who)
        assert (lane.locator(".absent").count(), lane.locator(".meeting").count()) == (hollow, filled), who
    expect(page.get_by_role("group", name="chen").locator(".absent")).to_have_attribute("title", re.compile("12:20"))
    story.get_by_role("button", name="dev’s Friday says not to wait").click()
    expect(page.get_by_role("region", name="Why")).to_contain_text("“Wait” below loses less")


def test_on_a_phone_one_can_say_whom_the_meeting_is_waiting_for(site, browse):
    site.step_until("decision", agent="ben", action="ask", subject="group")
    page = browse(site.links["ana"], **PHONE)
    page.locator("summary", has_text="Group meeting").click()
    buttons = page.get_by_role("button", name="We are waiting for")
    expect(buttons).to_have_text(["ben", "chen", "dev"])
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    press(page, "We are waiting for ben")
    expect(page.get_by_role("button", name="Hand back")).to_be_visible()
    site.step_until("waiting", agent="ana", awaited="ben")


def test_a_view_has_an_address(site, browse):
    site.step_until("decision", agent="ben", action="delay")
    page = browse(site.links["operator"])
    page.get_by_role("region", name="Story").get_by_role("button", name="The talk needs").click()
    page.get_by_label("Person").select_option("chen")
    expect(page).to_have_url(re.compile(r"/\?as=chen&line=\d+$"))
    other = browse(page.url)
    other.get_by_label("paste it here").fill(site.links["operator"])
    press(other, "Open")
    expect(other.get_by_role("region", name="Why")).to_contain_text("Needs a presenter")
    expect(other.get_by_label("Person")).to_have_value("chen")


def test_the_map_shows_a_cells_utilities_the_belief_and_the_states_after_a_delay(site, browse):
    page = browse(site.links["ben"])
    tab(page, "Policy")
    cell = page.get_by_role("region", name="Chosen cell")
    on_time = cell.get_by_role("table", name="Belief").get_by_role("row", name="on time")
    page.get_by_role("group", name="Office").get_by_role("img", name=re.compile("^wait")).first.click()
    expect(cell.get_by_role("row", name="best").last).to_contain_text("wait")
    expect(on_time).to_contain_text(re.compile(r"[5-9]\d%"))
    page.get_by_label("Minute", exact=True).press("End")
    expect(on_time).to_have_text(re.compile(r"time0%"))
    page.get_by_label("State of the meeting").select_option(label="After 1 delay, to +20 min")
    expect(page.locator(".map .tick").last).to_have_text("+30")


@pytest.mark.parametrize(("scheme", "screen"), [("light", LAPTOP), ("dark", PHONE)])
def test_axe_finds_nothing_on_any_tab(site, browse, scheme, screen):
    site.step_until("decision", agent="ben", action="delay")
    bare = browse(site.url, color_scheme=scheme, **screen)
    expect(bare.get_by_role("main")).to_contain_text("Open your link")
    assert_axe_finds_nothing(bare)
    page = browse(f"{site.links['operator'].replace('#', '?as=ana#')}", color_scheme=scheme, **screen)
    for name in TABS:
        tab(page, name)
        expect(page.get_by_role("tabpanel", name=name)).to_be_visible()
        expect(page.locator("[aria-busy=true]")).to_have_count(0)
        assert_axe_finds_nothing(page)


def test_it_works_by_keyboard_alone(site, browse):
    def tab_to(words):
        for _ in range(60):
            page.keyboard.press("Tab")
            if words in page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent"):
                return
        pytest.fail(f"Tab never reaches {words}")

    site.step_until("decision", agent="ben", subject="group", action="ask")
    page = browse(site.links["ben"])
    expect(page.get_by_role("region", name="Question about Group meeting")).to_be_visible()
    tab_to("I won’t attend")
    page.keyboard.press("Enter")
    until(lambda: site.logged("decision", action="not_attending", by="user"))
    tab_to("Day")
    tab_to("ben’s Friday")
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("region", name="Why")).to_contain_text("Utility")
    tab_to("Day")
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("tabpanel")).to_contain_text("The talk")


def test_it_fits_a_phone_in_light_and_dark_and_titles_stay_text(site, browse):
    site.step_until("decision", agent="ben", action="delay")
    brightness = {}
    for scheme in ("light", "dark"):
        page = browse(site.links["operator"], color_scheme=scheme, **PHONE)
        page.get_by_label("Person").select_option("ana")
        expect(page.get_by_role("complementary")).to_contain_text("<img src=x onerror=alert(1)>")
        for name in TABS:
            tab(page, name)
            expect(page.get_by_role("tabpanel", name=name).locator("[aria-busy=true]")).to_have_count(0)
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, name
            assert page.locator("main img").count() == 0
        colours = page.evaluate("['color', 'backgroundColor'].map(name => getComputedStyle(document.body)[name])")
        brightness[scheme] = [sum(map(int, re.findall(r"\d+", colour))) / 3 for colour in colours]
    assert brightness["light"][0] + 150 < brightness["light"][1]
    assert brightness["dark"][0] - 150 > brightness["dark"][1]


def test_a_page_outlives_its_server_and_misses_nothing(serve, browse, tmp_path):
    options = "--in-process", "--state", tmp_path / "state"
    first = serve(*options)
    first.step_until("opened")
    page = browse(first.links["operator"])
    expect(page.get_by_role("status")).to_have_text("Paused")
    first.process.kill()
    expect(page.get_by_role("status")).to_have_text("Reconnecting")
    expect(page.get_by_role("region", name="Missing")).to_contain_text("cannot be reached")
    second = serve(*options, port=first.url.rpartition(":")[2])
    second.finish()
    expect(page.get_by_role("status")).to_have_text("Finished")
    expect(page.get_by_label("Scrub")).to_have_attribute("max", str(text(second.log).count("\n")))


def test_a_saved_log_opens_with_no_token_and_can_be_scrubbed(site, browse, tmp_path):
    def choose(name, content):
        page.get_by_label("Open a log").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})

    succeeds("run", "hasty-time-out", "--in-process", "--log", tmp_path / "saved.jsonl")
    page = browse(site.url)
    log = text(tmp_path / "saved.jsonl")
    story = page.get_by_role("region", name="Story")
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be"):
        choose(encoding, log.replace("\n", "\r\n").encode(encoding))
        expect(page.get_by_role("banner")).to_contain_text(encoding)
        expect(story).to_contain_text("ben’s Friday delays 10 min")
    page.get_by_label("Scrub").press("Home")
    expect(story).not_to_contain_text("delays")
    press(page, "Play")
    expect(story).to_contain_text("begins 25 min late (booked for 11:50, delayed to 12:00)")
    expect(page.get_by_role("region", name="Summary")).to_contain_text("1 meeting held, 0 cancelled and 1 delayed")
    expect(page.get_by_role("button", name="Play")).to_be_visible()

    for content, cause in (
        (log.replace('"event": "scheduled"', "oops", 1), r"line \d+ is not a line of a Friday log"),
        (log.replace('"format": 1', '"format": 2'), "it has format 2"),
        ("", "it does not begin as a Friday log does"),
        (log[:-20], "ends in the middle of a line"),
    ):
        choose("odd.jsonl", content.encode())
        expect(page.get_by_role("alert")).to_contain_text(re.compile(cause))
