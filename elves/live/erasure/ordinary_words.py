"""Tells a name from the ordinary word that is spelled like it, as in "Will will not attend"."""

import re

ALSO_WORDS = frozenset({
    "an", "april", "art", "august", "bill", "chase", "dawn", "dean", "dev", "do", "drew", "faith", "frank", "grace",
    "grant", "guy", "hope", "jan", "job", "joy", "jun", "june", "mar", "mark", "max", "may", "min", "mon", "pat", "ray",
    "rich", "rob", "rose", "so", "sue", "summer", "sun", "will",
})  # fmt: skip
"""Names that are also words in Friday's sentences, or in the titles of meetings."""

_CONTEXT = 20
_ARTICLE_OR_NUMBER = re.compile(r"(?:\b(?:an?|the)|(?<![\w:-])[\d.]*\d) $", re.IGNORECASE)
_DAY_OF_A_MONTH = re.compile(r" \d\d?\b(?! min)")
_TAKES_A_PERSON = re.compile(
    r"\b(?:ask|asked|asking|asks|by|for|from|needs|of|only|reach|tell|tells|to|told|unless|with|without) $",
    re.IGNORECASE,
)
_FOLLOWS_A_PERSON = re.compile(
    r" (?:agrees|and|answered|answers|asks|called|can|cannot|chose|delayed|edited|expects|gives|had|has|is|knows|leads"
    r"|may|named|needs|no longer asks|now expects|or|said|says|seems|should|takes|told|tried|was"
    r"|whether|will|would)\b"
)


def reads_as_a_name(found: re.Match[str]) -> bool:
    """Any other name always does. One of these does wherever a sentence has the place for a person."""
    word = found[0]
    if word.lower() not in ALSO_WORDS:
        return True
    before = found.string[max(found.start() - _CONTEXT, 0) : found.start()]
    after = found.string[found.end() : found.end() + _CONTEXT]
    if _ARTICLE_OR_NUMBER.search(before) or _DAY_OF_A_MONTH.match(after):
        return False
    is_an_id_at_the_start = word.islower() and not before and len(word) > 2
    is_an_object = _TAKES_A_PERSON.search(before) and (word.istitle() or len(word) > 2)  # But not "for an answer".
    return bool(not after.startswith(" ") or _FOLLOWS_A_PERSON.match(after) or is_an_id_at_the_start or is_an_object)
