"""Makes the manual's pictures of real trials: the report, and a screenshot of the page for review.

python docs/images/draw.py DATA
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from selenium.webdriver import ActionChains, Keys

import gaitseg as gs

HERE = Path(__file__).parent
sys.path.append(str(HERE.parents[1] / "tests"))
import browser  # noqa: E402

REFERENCE = ("HC002D06", "FunctionalWalk", "treadmill_events")


def store(png, name):
    """Write a picture in few colours, which keeps it small."""
    image = Image.open(io.BytesIO(png)).convert("RGB").quantize(96, Image.Quantize.FASTOCTREE)
    image.save(HERE / name, optimize=True)


def main(data):
    """Draw both pictures from the folder of real files."""
    gaits = {name: gs.analyze(gs.read(data / "c3d" / f"{name}.c3d")) for name in ("RCH.08", *REFERENCE)}
    page = io.BytesIO()
    gs.plot.report(gaits["RCH.08"], reference=[gaits[name] for name in REFERENCE]).savefig(page, dpi=105)
    store(page.getvalue(), "report.png")
    with tempfile.TemporaryDirectory() as folder, browser.chromium() as driver:
        path = Path(folder) / "page.html"
        gs.review(gaits["treadmill_events"]).save(path)
        driver.get(path.as_uri())
        ActionChains(driver).send_keys("n" * 8, "+", Keys.RIGHT * 4).pause(0.5).perform()
        store(driver.find_element("tag name", "body").screenshot_as_png, "review.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
