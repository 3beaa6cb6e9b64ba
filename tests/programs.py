"""The other programs that the tests run. As a program, it installs from Debian those missing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

# The shell draws no address bar, which costs the whole browser a second in each test.
_SHELL = "chromium-headless-shell"
_BROWSERS = (_SHELL, "chromium", "chromium-browser", "google-chrome")
_PACKAGES = {"yaz-client": "yaz", "virtuoso-t": "virtuoso-opensource-7-bin", _SHELL: _SHELL}


def chromium():
    """Its path, or None to use the one that Playwright downloads."""
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _BROWSERS)), None)


def install_from_debian():
    """Only as root. nginx is left out, since installing it starts a service."""
    packages = [package for name, package in _PACKAGES.items() if not shutil.which(name)]
    if packages and os.geteuid() == 0 and Path("/etc/debian_version").exists():
        quietly = {"env": os.environ | {"DEBIAN_FRONTEND": "noninteractive"}, "check": False}
        subprocess.run(["apt-get", "update", "-qq"], **quietly)
        for package in packages:  # so that one that is unknown does not keep out the others
            subprocess.run(["apt-get", "install", "-y", "-qq", package], **quietly)


if __name__ == "__main__":
    if "--browser" not in sys.argv:
        install_from_debian()
    elif not chromium():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
