"""The language of figures, tables and explorers. Errors and warnings are always in English."""

import json
import re
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "id")
THIN_SPACE = "\u202f"
_ENTRY = re.compile(r'^msgid (".+")\nmsgstr (".+")$', re.MULTILINE)
_chosen = "en"


def set_language(language: str) -> None:
    """Choose the words in the figures, tables and explorers that are made from now on.

    In Indonesian the decimal mark is still a point, as in code, and a thin space marks thousands.
    So no number holds a comma. Errors, warnings and the names of columns stay in English.

    Args:
        language: `"en"` for English, or `"id"` for Indonesian.

    >>> import epilib as epi
    >>> epi.set_language("id")
    >>> epi.compare([("R0", "3.33", 1 / 0.3)])
    Besaran  Tercetak  Hitung ulang  Kesimpulan
    R0       3.33      3.333         sesuai
    >>> epi.set_language("en")
    """
    global _chosen
    if language not in LANGUAGES:
        raise ValueError(f"The language must be 'en' or 'id', not {language!r}.")
    _chosen = language


def language() -> str:
    return _chosen


@cache
def catalogue(language: str) -> dict[str, str]:
    """The gettext catalogue, in which each message is on one line."""
    if language == "en":
        return {}
    text = (Path(__file__).parent / "locale" / f"{language}.po").read_text(encoding="utf-8")
    return {json.loads(english): json.loads(other) for english, other in _ENTRY.findall(text)}


def tr(message: str, *values: object) -> str:
    """`message` in the chosen language, if it is in the catalogue, with `values` for its {}."""
    text = catalogue(_chosen).get(message, message)
    return text.format(*values) if values else text


def grouped(digits: str) -> str:
    """A number written with commas for thousands, as the chosen language marks them."""
    if _chosen == "en" or not re.fullmatch(r"[-−<> ]*[\d,]+(\.\d*)?(e[+-]?\d+)?", digits):
        return digits
    whole = re.search(r"[\d,]+", digits)
    assert whole
    return digits.replace(
        whole[0], f"{int(whole[0].replace(',', '')):,}".replace(",", THIN_SPACE), 1
    )
