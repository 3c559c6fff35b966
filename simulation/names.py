"""A name, with ever more of its spelling taken away."""

import re
import unicodedata

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def letters(name: str) -> str:
    """Without case and spaces."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def folded(name: str) -> str:
    """With the umlauts written out, too."""
    return letters(name).translate(_UMLAUTS)


def bare(name: str) -> str:
    """Without punctuation, too."""
    return re.sub(r"[\W_]", "", folded(name))
