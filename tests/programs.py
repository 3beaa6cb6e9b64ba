"""Finds a Chromium for the browser tests. Run as a program, it installs that and YAZ if need be."""

import os
import shutil
import subprocess
import sys

NAMES = ("chromium", "chromium-browser", "google-chrome")


def on_this_machine():
    """Its path, or None to use the one that Playwright downloads."""
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


def install(packages):
    if packages and os.geteuid() == 0 and os.path.exists("/etc/debian_version"):  # noqa: PTH110
        quietly = {"env": os.environ | {"DEBIAN_FRONTEND": "noninteractive"}, "check": False}
        subprocess.run(["apt-get", "update", "-qq"], **quietly)
        subprocess.run(["apt-get", "install", "-y", "-qq", *packages], **quietly)
    if not on_this_machine():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    install(["chromium"] * (not on_this_machine()) + ["yaz"] * (not shutil.which("yaz-client")))
