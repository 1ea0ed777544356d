"""Makes the markup in users' text harmless, since anyone can write it in the title of an invitation."""

import re

_UNSEEN = "\u200b"
_LOOK_ALIKES = str.maketrans(
    {"*": "\u2217", "_": "\uff3f", "~": "\u223c", "`": "\u02cb", "|": "\u2223", "\\": "\u2216"}
)


def without_mentions(text: str) -> str:
    """Break up `@all` and `<!channel>` with a zero-width space. Chat services act on them even in plain text."""
    return re.sub(r"<(?=[!@#])|(?<!\w)@(?=\S)", rf"\g<0>{_UNSEEN}", text)


def without_markdown(text: str) -> str:
    """Disable Markdown: `*` becomes a look-alike character, and `](` and `&lt;` are split by a zero-width space.

    Backslashes would not do, since each service has its own dialect, and some have no way to escape.
    """
    inert = without_mentions(text).translate(_LOOK_ALIKES)
    parted = re.sub(r"<|\](?=[(\[:])|&(?=#?\w+;)", rf"\g<0>{_UNSEEN}", inert)
    return re.sub(r"(?m)^(?=\s*[#>+-])", _UNSEEN, parted)
