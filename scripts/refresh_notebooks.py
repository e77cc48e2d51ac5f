"""Store fresh outputs in the notebooks, all or those named, and update the README."""

import sys
from pathlib import Path

from hubrepro.writing import write_whole
from scripts import ROOT, notebooks, scoreboard
from scripts.notebooks import NOTEBOOKS

PICTURE = "book/_static/scoreboard.png"
FIRST_FIGURE = "book/_static/two-days.png"


def readme(chapters: scoreboard.Chapters) -> str:
    return scoreboard.fill(
        (ROOT / "README.md").read_text(encoding="utf-8"), chapters, PICTURE, "notebooks"
    )


def main() -> None:
    named = [ROOT / "notebooks" / f"{Path(name).stem}.ipynb" for name in sys.argv[1:]]
    for path, notebook in notebooks.executed(named or NOTEBOOKS):
        notebooks.write(notebook, path)
    chapters = notebooks.stored()
    scoreboard.draw(chapters, ROOT / PICTURE)
    (ROOT / FIRST_FIGURE).write_bytes(scoreboard.first_figure(chapters))
    write_whole(ROOT / "README.md", readme(chapters))


if __name__ == "__main__":
    main()
