"""Read a TOML file, once it is known not to swamp the parser."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from hubrepro.case.schema import MAX_STEPS
from hubrepro.errors import InputError
from hubrepro.reading.cells import read_text

# The largest model that may be built has 8,000,000 prices.
MAX_ITEMS = 10_000_000
# A string may be left open here, so that nothing is scanned twice.
_TEXT = re.compile(
    r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?|#.*"
)
# The parser's work on a key or a number grows with the square of its length.
_OVERSIZED = {
    f"a list has more than the limit of {MAX_STEPS:,} values": re.compile(
        rf"\[(?:[^\[\],]*+,){{{MAX_STEPS + 1}}}+"
    ),
    "a key has more than 10 parts": re.compile(r"(?:\.[ \t]*+[\w-]++[ \t]*+){10}"),
    "a number has more than 1,000 digits": re.compile(r"(?<![\w-])-?\d\w{1000}"),
}


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if sum(map(text.count, ",=\n")) > MAX_ITEMS:
        raise InputError(f"{path}: has more than the limit of {MAX_ITEMS:,} lines and values")
    bare = _TEXT.sub(lambda found: "x" + "\n" * found[0].count("\n"), text)
    for cause, pattern in _OVERSIZED.items():
        if found := pattern.search(bare):
            line = bare.count("\n", 0, found.start()) + 1
            raise InputError(f"{path}: line {line}: {cause}")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: lists or tables are nested too deeply") from None
    except (ValueError, OverflowError) as error:
        cause = _pasted(bare, str(error))
        raise InputError(f"{path}: not valid TOML: {error}{cause}") from None


def _pasted(bare: str, fault: str) -> str:
    """Text from a web page or a word processor has letters that look right, and are not."""
    place = re.search(r"at line (\d+)", fault)
    line = (
        bare.rstrip("\n").split("\n")[int(place[1]) - 1 :][:1] if place else bare.split("\n")[-1:]
    )
    for letter in "".join(line):
        if letter in "“”‘’−–" or (ord(letter) > 127 and unicodedata.category(letter)[0] in "ZC"):
            name = unicodedata.name(letter, "control character").lower()
            return f"; the line has a {name} (U+{ord(letter):04X}), so type it again by hand"
    return ""
