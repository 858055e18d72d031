"""Rounds of an editor's work on a text, through the standard library: revise, compare, lay out, index and store."""
import collections
import difflib
import heapq
import json
import re
import sys
import textwrap
import zlib
from fractions import Fraction

PARAGRAPHS = 160
WORD = re.compile(r"[A-Za-z]+")


def numbers(seed):
    while True:
        seed = (seed * 1103515245 + 12345) % 2**31
        yield seed >> 8


class Paragraph:
    def __init__(self, text):
        self.words = text.split()

    def __str__(self):
        return " ".join(self.words)

    @property
    def terms(self):
        return collections.Counter(word.lower() for word in WORD.findall(str(self)))

    def revised(self, chance):
        words = []
        for word in self.words:
            match next(chance) % 16:
                case 0:
                    continue
                case 1:
                    words += [word, self.words[next(chance) % len(self.words)]]
                case 2:
                    words.append(word.title())
                case _:
                    words.append(word)
        return Paragraph(" ".join(words))


def changes(old, new):
    for tag, start, end, new_start, new_end in difflib.SequenceMatcher(None, old.words, new.words).get_opcodes():
        if tag != "equal":
            yield {"kind": tag, "at": start, "old": old.words[start:end], "new": new.words[new_start:new_end]}


def main(path):
    with open(path, encoding="utf-8") as file:
        paragraphs = [Paragraph(text) for text in file.read().split("\n\n")[:PARAGRAPHS]]
    chance = numbers(1)
    index = collections.defaultdict(list)
    for number, old in enumerate(paragraphs):
        new = old.revised(chance)
        stored = json.dumps({"number": number, "changes": list(changes(old, new))}, indent=1, sort_keys=True)
        edits = json.loads(stored)["changes"]
        page = "\n".join(f"{row:3} {line:<48}|" for row, line in enumerate(textwrap.wrap(str(new), 48)))

        likeness = collections.defaultdict(Fraction)
        for term, count in sorted(new.terms.items()):
            if len(index[term]) < 4:
                for other in index[term]:
                    likeness[other] += Fraction(count, len(index[term]))
            index[term].append(number)
        nearest = heapq.nlargest(2, likeness.items(), key=lambda pair: (pair[1], pair[0]))
        print(number, len(edits), f"{zlib.crc32((stored + page).encode()):08x}", *(f"{at}:{score}" for at, score in nearest))


main(sys.argv[1])
