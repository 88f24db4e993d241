"""The manual's code blocks, and the example files that they use."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
FILES = ROOT / "examples" / "files"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())
