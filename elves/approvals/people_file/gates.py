"""Turns what a caller asks into terms. Under a kind the owner sets them, and the caller may only tighten them."""

from collections.abc import Mapping
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from elves.approvals.rules.origin import MCP, Origin
from elves.approvals.rules.request import Request
from elves.approvals.rules.terms import Stakes, Terms, read_line, read_number, read_terms, span
from elves.errors import BadInputError, suggestion
from elves.formats.names import fold
from elves.formats.spelling.lists import by_commas, names_in

if TYPE_CHECKING:
    from elves.approvals.people_file.directory import Directory
    from elves.group.gates import KindSection

_NOT_THE_CALLERS = "to", "options", "confidence", "cost_if_wrong", "cost_per_hour"
"""Under a kind, the terms have the owner's values for these."""


class NotAllowedError(BadInputError):
    """The request is well formed, but this caller may not make it."""


def terms_for(question: str, asked: Mapping[str, Any], origin: Origin, directory: "Directory | None") -> Terms:
    """`asked` has `kind` and the arguments of `read_terms`, with None for any left out. Raises BadInputError."""
    asked = {name: value for name, value in asked.items() if value is not None}
    if "to" in asked:
        asked["to"] = _people_in(asked["to"], directory)
    if "kind" in asked:
        terms = _under_a_kind(question, asked, origin, directory)
    elif origin.caller not in (None, MCP):
        raise NotAllowedError(f"the caller {origin.caller!r} must name a kind{_its_kinds(origin, directory)}")
    elif missing := [name for name in ("to", "within") if name not in asked]:
        raise BadInputError(f"give {' and '.join(map(repr, missing))}, or else a 'kind' from the people file")
    else:
        terms = read_terms(question, **asked)
    _check_key_is_theirs(terms.key, origin, directory)
    key = read_line("a key", origin.full_key(terms.key))
    return _with_ids(terms.model_copy(update={"key": key, "caller": origin.caller}), directory)


def _with_ids(terms: Terms, directory: "Directory | None") -> Terms:
    """The terms with each person named once, by their id. Raises BadInputError if too few of them may answer."""
    if directory:
        to = tuple(dict.fromkeys(map(directory.id_of, terms.to)))
        on_behalf_of = terms.on_behalf_of and directory.id_of(terms.on_behalf_of)
        terms = terms.model_copy(update={"to": to, "on_behalf_of": on_behalf_of})
    if len(terms.eligible) < terms.approvers:
        needed = "somebody" if terms.approvers == 1 else f"{terms.approvers} different people"
        able = f"only {', '.join(terms.eligible)}" if terms.eligible else "nobody"
        why = f", since it is on behalf of {terms.on_behalf_of}" if terms.eligible != terms.to else ""
        raise BadInputError(f"{needed} must approve, and {able} may answer{why}")
    return terms


def name_in(request: Request, name: str, directory: "Directory | None") -> str:
    """The one name under which this person's answers count. The `--for` person gets the name that may not answer.

    A request that was opened without the people file may have one person under two names, such as an id and an e-mail.
    """
    members = directory.group.people.items() if directory else ()
    aliases = next((names for who, member in members if fold(name) in (names := {fold(who), *member.email})), set())
    in_request = [request.terms.on_behalf_of or "", *(person.id for person in request.people)]
    return next((each for each in in_request if fold(each) in aliases), name)


def _people_in(given: Any, directory: "Directory | None") -> Any:
    """Split `ana, ben` into two people, unless the people file has someone with that very id."""
    texts = [given] if isinstance(given, str) else list(given)
    if not all(isinstance(text, str) for text in texts):
        return texts
    if not directory:
        return [name for text in texts for name in by_commas(text)]
    known = {name for who, member in directory.group.people.items() for name in (fold(who), *member.email)}
    return [name for text in texts for name in names_in(text, lambda name: fold(name) in known)]


def _check_key_is_theirs(key: str, origin: Origin, directory: "Directory | None") -> None:
    prefix, slash, _ = key.partition("/")
    if origin.caller is None and slash and directory and fold(prefix) in map(fold, directory.group.file.callers):
        raise NotAllowedError(f"keys that begin with {prefix + slash!r} are that caller's own; use another key")


def _under_a_kind(question: str, asked: dict[str, Any], origin: Origin, directory: "Directory | None") -> Terms:
    if origin.is_the_agent_token:
        raise NotAllowedError("the agent token cannot name a kind; `friday serve --caller-token` prints one that can")
    if not directory:
        raise BadInputError("a kind is defined in a people file, so give that too, or a server")
    name = _kind_named(read_line("a kind", asked.pop("kind")), origin, directory)
    kind = directory.group.file.kinds[name]
    owners: dict[str, Any] = {
        "to": kind.to,
        "options": kind.options,
        "within": timedelta(seconds=kind.within),
        "approvers": kind.approvers,
        "proposal": kind.usual_proposal,
        "on_silence": kind.on_silence,
    }
    confidence = asked.get("confidence")
    arguments = owners | {each: asked[each] for each in asked if each not in _NOT_THE_CALLERS}
    try:
        _check_what_is_fixed(kind, asked, directory)
        theirs = read_terms(question, **arguments)
        _check_it_is_no_looser(theirs, read_terms(question, **owners), kind)
    except NotAllowedError as refusal:
        raise NotAllowedError(f"the kind {name!r} {refusal}") from None
    may_earn = kind.autonomy == "earned" and theirs.fallback is not None and theirs.approvers == 1
    return theirs.model_copy(
        update={
            "kind": name,
            "stakes": _stakes_of(kind),
            "stated_confidence": None if confidence is None else read_number("confidence", confidence),
            "autonomy": "earned" if may_earn else "never",
        }
    )


def _kind_named(given: str, origin: Origin, directory: "Directory") -> str:
    allowed = _kinds_of(origin, directory)
    for name in allowed:
        if fold(name) == fold(given):
            return name
    hint = suggestion(given, allowed) or _its_kinds(origin, directory)
    if origin.caller in (None, MCP):
        raise BadInputError(f"unknown kind {given!r}{hint}")
    raise NotAllowedError(f"the caller {origin.caller!r} has no kind {given!r}{hint}")


def _kinds_of(origin: Origin, directory: "Directory | None") -> list[str]:
    if not directory:
        return []
    file = directory.group.file
    if origin.caller is None or origin.caller == MCP:
        return list(file.kinds)
    caller = file.callers.get(origin.caller)
    return [name for name in file.kinds if caller and fold(name) in map(fold, caller.kinds)]


def _its_kinds(origin: Origin, directory: "Directory | None") -> str:
    return f"; the people file gives it {', '.join(_kinds_of(origin, directory)) or 'no kinds'}"


def _check_what_is_fixed(kind: "KindSection", asked: Mapping[str, Any], directory: "Directory") -> None:
    """A caller may repeat what the kind says, but not change it."""
    if "to" in asked and set(map(directory.id_of, asked["to"])) != set(map(directory.id_of, kind.to)):
        raise NotAllowedError(f"fixes who is asked: {', '.join(kind.to)}")
    if "options" in asked and list(map(fold, asked["options"])) != list(map(fold, kind.options)):
        raise NotAllowedError(f"fixes the options: {', '.join(kind.options)}")
    for name in ("cost_if_wrong", "cost_per_hour"):
        if name in asked and asked[name] != getattr(kind, name):
            raise NotAllowedError(f"fixes the stakes, so leave out the {name.replace('_', ' ')}")


def _check_it_is_no_looser(theirs: Terms, owners: Terms, kind: "KindSection") -> None:
    silence_follows_the_proposal = fold(kind.on_silence) == "proposal"
    # Where silence chooses a named option, another proposal would change the risk, and so could shorten the wait.
    is_proposal_fixed = kind.proposal or (owners.proposal and owners.fallback and not silence_follows_the_proposal)
    if is_proposal_fixed and theirs.proposal != owners.proposal:
        raise NotAllowedError(f"fixes the proposal: {owners.proposal}")
    if theirs.approvers < owners.approvers:
        raise NotAllowedError(f"needs {owners.approvers} approvers, and a caller may only raise that")
    if theirs.fallback not in (None, theirs.proposal if silence_follows_the_proposal else owners.fallback):
        raise NotAllowedError(f"has on_silence: {kind.on_silence}, and a caller may only set that to 'fail'")
    if theirs.within < owners.within and owners.silence_can_approve and theirs.choice_on_silence is not None:
        raise NotAllowedError(f"lets silence approve, so 'within' may not be shorter than its {span(owners.within)}")
    if theirs.within > owners.within and not owners.silence_can_approve:
        raise NotAllowedError(f"keeps an approval good for {span(owners.within)}, so 'within' may not be longer")


def _stakes_of(kind: "KindSection") -> Stakes | None:
    if kind.cost_if_wrong is None or kind.cost_per_hour is None:
        return None
    return Stakes(confidence=kind.confidence, cost_if_wrong=kind.cost_if_wrong, cost_per_hour=kind.cost_per_hour)
