"""Finds a Chromium for the browser tests. Run as a module, it gets one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

# The headless shell is the same engine without the browser's own windows, and starts a profile sooner.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def find(playwright):
    own = playwright.chromium.executable_path
    found = os.environ.get("HARVEST_FRONTIER_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    return found or (own if Path(own).exists() else None)


def launch(playwright, *flags):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    return playwright.chromium.launch(executable_path=find(playwright), args=[*quiet, *flags])


def install():
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root and shutil.which("apt-get"):
        subprocess.run(["apt-get", "update", "-qq"], check=False)
        subprocess.run(["apt-get", "install", "-y", "-qq", _NAMES[0], "fonts-liberation"], check=False)
    if not shutil.which(_NAMES[0]):
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    with sync_playwright() as started:
        missing = find(started) is None
    if missing:
        install()
