"""Yes and no, as people write them in the six languages."""

import re
import unicodedata

_YES = frozenset("yes y true t 1 x si s sim oui ja j wahr vrai verdadero verdadeiro".split())  # noqa: SIM905
_NO = frozenset("no n false f 0 nao non nein falsch faux falso".split())  # noqa: SIM905


def yes_or_no(text: str) -> bool | None:
    """None if it is neither. An empty text is no."""
    plain = unicodedata.normalize("NFKD", re.sub(r"[.,]0+$", "", text.strip()).lower())
    word = " ".join(
        re.findall(r"[^\W_]+", "".join(sign for sign in plain if not unicodedata.combining(sign)))
    )
    if word in _YES or word.startswith("reserv"):
        return True
    return False if word in _NO or not text.strip() else None
