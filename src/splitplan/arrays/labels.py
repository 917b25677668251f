"""Readable names for the variables and constraints of a model that users get to see.

A builder names each part by a tuple, such as ("work", 3, 0, 12), which costs next to nothing. Its
legend says what the numbers of each kind stand for, so that a `Namer` can write `work(test,0,12)`.
"""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

#: A kind, and then its indices.
Name = tuple[Any, ...]
#: What each kind means, by its pattern, such as "work(a,m,t)".
Legend = Mapping[str, str]
_LETTERS = (
    "a, b: activities. m: a mode, counted from 0. r: a renewable resource. n: a budget.",
    "t: a period or a time, counted from 0. k: a running number.",
)
#: PuLP allows 100 characters in a name, which may hold two of these.
_LONGEST_WORD = 30


class Labels(NamedTuple):
    """The user's names, in the order of an instance's arrays."""

    activities: Sequence[str]
    renewables: Sequence[str]
    budgets: Sequence[str]


class Namer:
    """Writes names that are unique, and that every LP and MPS reader takes."""

    def __init__(self, labels: Labels, legend: Legend) -> None:
        self._legend = legend
        self._words = [_words(own, stem) for own, stem in zip(labels, "arn", strict=True)]
        self._labels = labels
        by_letter = {"b": self._words[0], **dict(zip("arn", self._words, strict=True))}
        self._indices = {
            kind: [by_letter.get(letter) for letter in re.findall(r"\w", letters)]
            for kind, _, letters in (pattern.partition("(") for pattern in legend)
        }
        self._uses: Counter[str] = Counter()

    def __call__(self, name: Name) -> str:
        """The text of a name. From its second use on it ends in _2, _3 and so on."""
        kind, *indices = name
        pairs = zip(self._indices[kind], indices, strict=True)
        parts = [words[index] if words else str(index).replace("-", "_") for words, index in pairs]
        text = f"{kind}({','.join(parts)})" if parts else kind
        self._uses[text] += 1
        return text if self._uses[text] == 1 else f"{text}_{self._uses[text]}"

    def legend(self) -> list[str]:
        """The lines that explain the names written so far. They are ASCII, and under 255 long."""
        kinds = {text.partition("(")[0] for text in self._uses}
        used = {key: text for key, text in self._legend.items() if key.partition("(")[0] in kinds}
        width = max(map(len, used), default=0)
        lines = [*_LETTERS, "", *(f"{key:{width}}  {text}" for key, text in used.items())]
        renamed = [
            f"{word} is the {what} {json.dumps(label)}"
            for what, labels, words in zip(
                ("activity", "resource", "budget"), self._labels, self._words, strict=True
            )
            for label, word in zip(labels, words, strict=True)
            if word != label
        ]
        pieces = [line[at : at + 200] for line in renamed for at in range(0, len(line), 200)]
        return [*lines, "", *pieces] if pieces else lines


def _words(labels: Sequence[str], stem: str) -> list[str]:
    """A different word of ASCII letters, digits and underscores for each label."""
    wanted = [_plain(label) or f"{stem}{index}" for index, label in enumerate(labels)]
    taken = {word for word, label in zip(wanted, labels, strict=True) if word == label}
    words = []
    for index, (word, label) in enumerate(zip(wanted, labels, strict=True)):
        if word != label:
            while word in taken:
                word += f"_{index}"
            taken.add(word)
        words.append(word)
    return words


def _plain(label: str) -> str:
    letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "_", letters).strip("_")[:_LONGEST_WORD]
