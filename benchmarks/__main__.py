"""`python -m benchmarks [NAME ...]` prints each benchmark's figures as Markdown."""

import importlib
import os
import platform
import sys

NAMES = (
    "quality",
    "speed",
    "scale",
    "estate",
    "estate_release",
    "whole",
    "farms",
    "mills",
    "prescriptions",
    "woodstock",
    "years",
    "openings",
    "stress",
    "green_up",
    "load",
    "page",
    "release",
)

if __name__ == "__main__":
    unknown = set(sys.argv[1:]) - set(NAMES)
    if unknown:
        sys.exit(f"The benchmarks are {', '.join(NAMES)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or NAMES:
        print(f"\n## {name}\n")
        for line in importlib.import_module(f"benchmarks.{name}").run():
            print(line, flush=True)
