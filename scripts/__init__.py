"""Maintainers' commands; run each as `python -m scripts.NAME`."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAPERS = ("wind-hub", "hybrid-hub", "mulvey-hub", "htes", "microgrid")
