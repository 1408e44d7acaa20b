"""Headless Chromium, as Debian's packages `chromium` and `chromium-driver` install it."""

import shutil
from contextlib import contextmanager

from selenium import webdriver


def is_installed():
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


@contextmanager
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    # Its own sandbox does not start for root, as whom containers run tests.
    for flag in ("headless=new", "no-sandbox", "disable-background-networking", "window-size=1200,900"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver
