"""The manual's pages, taken apart."""

import re
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent

ROOT = Path(__file__).resolve().parents[2]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in (ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md")))
}
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n|(?<=\n\n)((?:^ {4}[^\n]*\n+)+)", re.S | re.M)


@dataclass(frozen=True)
class Block:
    language: str
    """Empty for an indented block."""
    text: str
    lead: str
    """The paragraph above it."""


def blocks(page):
    text = PAGES[page]
    return [
        Block(
            found[1] or "",
            found[2] or dedent(found[3]).rstrip() + "\n",
            text[: found.start()].rstrip().rpartition("\n\n")[2],
        )
        for found in _BLOCK.finditer(text)
    ]


def prose(page):
    return _BLOCK.sub("", PAGES[page])


def spans(text):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", text)]


def shell_lines(page):
    """Each line of the page's blocks that a reader would type, without its comment."""
    lines = []
    for block in blocks(page):
        joined = block.text.replace("\\\n", " ").splitlines()
        if block.language == "console":
            lines += [line[2:] for line in joined if line.startswith("$ ")]
        elif not block.language:
            lines += filter(None, joined)
    return [line.partition("  # ")[0].strip() for line in lines]
