"""Debian's Chromium without a window, for pages on the disk."""

import shutil
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

from .builds import need

FLAGS = [
    "--headless=new",
    "--no-sandbox",  # which root cannot have
    "--disable-dev-shm-usage",
    "--use-angle=swiftshader",  # WebGL without a graphics card
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--hide-scrollbars",
    "--window-size=1280,1700",
]


@contextmanager
def chromium():
    """With both paths given, selenium looks for nothing and fetches nothing."""
    need("chromium", "chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    service = webdriver.ChromeService(executable_path=shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as browser:
        yield browser


def open_page(browser, path):
    """Returns when all figures are drawn."""
    browser.get(path.absolute().as_uri())
    WebDriverWait(browser, 120).until(
        lambda _: browser.find_elements("css selector", "[data-drawn]")
    )
