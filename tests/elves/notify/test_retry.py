"""When a message is sent again."""

from elves.notify.retry import RetryPolicy, doubling_pauses


def test_pauses_double_up_to_the_longest_which_is_then_repeated():
    policy = RetryPolicy(doubling_pauses(first=2, longest=10), most_unconfirmed=2)
    assert [policy.pause_after(tries) for tries in range(1, 7)] == [2, 4, 8, 10, 10, 10]
    assert doubling_pauses(first=2, longest=1) == (1,)


def test_either_limit_ends_the_retries():
    policy = RetryPolicy((1,), most_unconfirmed=2, most_tries=5)
    assert policy.allows_another(tries=4, unconfirmed=1)
    assert not policy.allows_another(tries=5, unconfirmed=0)
    assert not policy.allows_another(tries=2, unconfirmed=2)
