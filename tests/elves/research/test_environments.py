"""The Gymnasium and PettingZoo environments."""

import gc
import pickle
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

from elves.api import BadInputError, compare, gym_env, parallel_env
from elves.formats.scenario.load import load_scenario
from friday.proxy import Friday
from tests.elves.research.test_job_rivals import after, job, random_team, step, team
from tests.stories import goes, scenario, write

pytestmark = pytest.mark.filterwarnings("error")


def erratic(shown):
    """It depends on every entry of the vector, and now and then takes any of the first actions, masked or not."""
    number = int(shown["observation"].astype(float) @ np.arange(1, len(shown["observation"]) + 1)) % 211
    return number if number < 12 else 0


def utilities_as_a_policy(env, world, weeks, seed, users=None):
    def policy(seen):
        if seen.decision in ("meeting", "step") and (users is None or seen.user in users):
            return env.decode(seen, erratic(env.encode(seen)))
        return None

    rows = compare(world, policies=[policy], seeds=[seed], weeks=weeks, jobs=1).rows
    return [row["utility"] for row in rows if row["policy"] == "policy"]


def test_gymnasium_accepts_it():
    check_env(gym_env("late", weeks=1))


def test_pettingzoo_accepts_it():
    parallel_api_test(parallel_env("late", weeks=1))
    parallel_seed_test(lambda: parallel_env("late", weeks=1))


@pytest.mark.parametrize(("world", "seed"), [("research-week", 3), ("back-to-back", np.int64(8))])
def test_every_agents_rewards_sum_to_the_utility_of_the_same_policy(world, seed):
    env = parallel_env(world, weeks=1)
    shown, _ = env.reset(seed=seed)
    paid = []
    most_at_once = 0
    while env.agents:
        assert env.agents == env.possible_agents
        most_at_once = max(most_at_once, len(env.seen))
        shown, rewards, ended, cut_short, _ = env.step({who: erratic(shown[who]) for who in env.agents})
        assert rewards == dict.fromkeys(env.possible_agents, rewards[env.possible_agents[0]])
        paid.append(rewards[env.possible_agents[0]])
    assert all(ended.values())
    assert not any(cut_short.values())
    assert most_at_once > 1
    assert np.count_nonzero(paid) > 3
    assert sum(paid) == pytest.approx(sum(utilities_as_a_policy(env, world, 1, seed)), abs=1e-9)


def test_one_agent_among_fridays_scores_as_the_same_policy_does():
    user = list(load_scenario("late").people)[1]
    env = gym_env("late", user=user, weeks=1)
    shown, _ = env.reset(seed=5)
    total, ended = 0, False
    while not ended:
        assert list(env.seen) == [user]
        assert shown in env.observation_space
        shown, reward, ended, _, _ = env.step(erratic(shown))
        total += reward
    assert total == pytest.approx(sum(utilities_as_a_policy(env, "late", 1, 5, [user])), abs=1e-9)
    assert total != pytest.approx(sum(utilities_as_a_policy(env, "late", 1, 5, [])))


def test_to_take_fridays_advice_is_to_be_friday():
    env = gym_env("back-to-back", weeks=1)
    env.reset(seed=2)
    total = 0
    while env.seen:
        total += env.step(env.action_names.index(env.seen[env.user].advice))[1]
    rows = compare("back-to-back", policies=["mdp"], seeds=[2], weeks=1, jobs=1).rows
    assert total == pytest.approx(sum(row["utility"] for row in rows if row["policy"] == "mdp"), abs=1e-9)


@pytest.fixture
def story(tmp_path):
    """The meeting is at 11:50, and needs Ben, who is out until 12:00."""
    return lambda **ben: write(tmp_path, scenario(goes("12:00", "ben"), ben={"location": "away", **ben}))


def entries(env, shown):
    return {name: value for name, value in zip(env.observation_names, shown["observation"], strict=True) if value}


def allowed(env, shown):
    return [env.action_names[number] for number in np.flatnonzero(shown["action_mask"])]


def test_the_entries_and_actions_are_named(story):
    env = gym_env(story(), user="ben")
    env.reset(seed=1)
    shown, *_ = env.step(env.action_names.index("delay 10"))
    expected = {"decision=meeting": 1, "location=away": 1, "essential": 1, "delays": 1, "meeting_time": 12}
    assert expected.items() <= entries(env, shown).items()
    assert "location=office" not in entries(env, shown)
    assert env.action_names[0] == "wait"
    assert allowed(env, shown) == list(env.seen["ben"].actions)


def test_an_agent_with_nothing_to_decide_may_only_wait(story):
    env = parallel_env(story())
    shown, _ = env.reset(seed=1)
    while len(env.seen) != 1:
        shown, *_ = env.step({})
    for who in set(env.agents) - {"ben"}:
        assert (entries(env, shown[who]), allowed(env, shown[who])) == ({}, ["wait"])


def test_a_masked_action_counts_as_the_first_that_is_allowed(story):
    env = gym_env(story(constraints=["require action = ask"]), user="ben")
    shown, _ = env.reset(seed=1)
    while "wait" in allowed(env, shown):
        shown, *_ = env.step(0)
    assert "asked" not in entries(env, shown)
    shown, *_ = env.step(0)
    assert "asked" in entries(env, shown)


def test_a_seed_fixes_the_episodes_that_follow_it():
    def returns():
        env = parallel_env("late", weeks=1)
        env.reset(seed=4)
        for _ in range(2):
            env.reset()
            yield [sorted(env.seen) for _ in range(150) if env.step({})]

    first, second = returns()
    assert first != second
    assert list(returns()) == [first, second]


def in_another_thread(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


@pytest.mark.parametrize("how", ["close", "reset", "drop", "drop in another thread"])
def test_an_abandoned_episode_leaks_nothing(story, how):
    def fridays():
        return [each for each in gc.get_objects() if type(each) is Friday]

    threads = threading.active_count()
    others = fridays()
    held = [parallel_env(story())]
    held[0].reset(seed=1)
    held[0].step({})
    ours = [weakref.ref(each) for each in fridays() if each not in others]
    assert ours
    if how == "close":
        held[0].close()
    elif how == "reset":
        held[0].reset(seed=2)
    elif how == "drop":
        held.clear()
    else:
        in_another_thread(held.clear)
        gym_env(story()).reset(seed=1)
    gc.collect()
    assert [each() for each in ours] == [None] * len(ours)
    assert threading.active_count() == threads


def test_a_copy_is_a_new_environment(story):
    env = gym_env(story(), user="ben")
    shown, _ = env.reset(seed=1)
    copied, _ = pickle.loads(pickle.dumps(env)).reset(seed=1)
    assert entries(env, copied) == entries(env, shown)


@pytest.mark.parametrize("action", [-1, 1000, 1.0, "ask", None, np.array([1, 2])])
def test_what_is_not_an_action_is_refused_and_the_episode_goes_on(story, action):
    env = gym_env(story(), user="ben")
    env.reset(seed=1)
    with pytest.raises(BadInputError, match="an action is an integer from 0 to"):
        env.step(action)
    assert entries(env, env.step(np.array(0))[0])["minutes_to_start"] == 29


def test_misuse_is_explained(story):
    with pytest.raises(BadInputError, match="no Friday for 'benn'; did you mean 'ben'"):
        gym_env(story(), user="benn")
    with pytest.raises(BadInputError, match="weeks"):
        parallel_env("late", weeks=0)
    env = parallel_env(story())
    with pytest.raises(RuntimeError, match="reset"):
        env.step({})
    env.reset()
    with pytest.raises(BadInputError, match="no Friday for 'agent_0'"):
        env.step({"agent_0": 0})
    with pytest.raises(RuntimeError, match="the thread that reset it"):
        in_another_thread(lambda: env.step({}))


def test_both_libraries_accept_jobs():
    world = random_team(1, give_up="20 min")
    check_env(gym_env(world))
    parallel_api_test(parallel_env(world))


@pytest.mark.parametrize("with_meetings", [False, True])
def test_the_rewards_of_jobs_sum_to_the_utility_of_the_same_policy(with_meetings):
    world = random_team(2, extend={"minutes": 5, "cost": 3}, give_up="90 min")
    world["jobs"].append(job(step(by="rover-1", ask=["ben"]), id="without-ana", give_up="20 min"))
    if with_meetings:
        world["meetings"] = [{"id": "group", "start": world["jobs"][0]["start"], "attendees": ["ana", "ben"]}]
    env = parallel_env(world)
    shown, _ = env.reset(seed=4)
    total = 0
    asked_about = set()
    while env.agents:
        asked_about |= {seen.decision for seen in env.seen.values()}
        actions = {who: erratic(shown[who]) % len(env.action_names) for who in env.agents}
        shown, rewards, *_ = env.step(actions)
        total += rewards["rover-1"]
    assert asked_about == ({"step", "meeting"} if with_meetings else {"step"})

    def policy(seen):
        return env.decode(seen, erratic(env.encode(seen)) % len(env.action_names))

    rows = compare(world, policies=[policy], seeds=[4], jobs=1).rows
    assert total == pytest.approx(sum(row["utility"] for row in rows))


def test_a_member_sees_its_step_and_asks_a_person():
    env = gym_env(team(job(step()), ana=after(2)))
    assert (env.user, env.action_names) == ("rover", ["wait", "decide", "ask ana", "extend"])
    shown, _ = env.reset(seed=1)
    seen = dict(zip(env.observation_names, shown["observation"], strict=True))
    assert (seen["risk"], seen["step=route"], seen["decision=step"]) == (50, 1, 1)
    assert shown["action_mask"].tolist() == [1, 1, 1, 0]
    _, reward, ended, *_ = env.step(2)
    while not ended:
        _, reward, ended, *_ = env.step(0)
    assert reward == -(2 * 2 + 0.5 * 2 + 3)
