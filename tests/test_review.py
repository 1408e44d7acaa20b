"""`review`: its file, and its page as a user drives it in a browser."""

import re

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.wait import WebDriverWait

import browser
import gaitseg as gs
from trials import NAMES, losing, steady, trial

HOSTILE = "</script><img src=x onerror=document.title='run'>"


class Page:
    """What a user sees and does."""

    def __init__(self, driver, folder):
        self.driver, self.folder = driver, folder
        driver.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)}
        )

    def open(self, gait):
        gs.review(gait).save(self.folder / "page.html")
        self.driver.get((self.folder / "page.html").as_uri())

    def __getitem__(self, name):
        return self.driver.find_element("id", name)

    def view_s(self):
        return self.driver.execute_script("return [chart.startS, chart.startS + chart.spanS]")

    def pixels(self, seconds):
        return round(seconds / np.ptp(self.view_s()) * self["chart"].size["width"])

    def at(self, side, time_s):
        """Actions that begin with the pointer there. Its offsets count from the chart's middle."""
        x, y = self.pixels(time_s - np.mean(self.view_s())), {"left": -150, "right": 30}[side]
        return ActionChains(self.driver, duration=0).move_to_element_with_offset(self["chart"], x, y)

    def press(self, *keys, held=None):
        actions = ActionChains(self.driver)
        (actions.key_down(held).send_keys(*keys).key_up(held) if held else actions.send_keys(*keys)).perform()

    def saved(self):
        self["save"].click()
        (path,) = WebDriverWait(self.driver, 20).until(
            lambda _: [p for p in self.folder.glob("*_events.csv") if p.stat().st_size]
        )
        self.name, table = path.name, pd.read_csv(path, float_precision="round_trip")
        path.unlink()
        return table


@pytest.fixture(scope="module")
def driver():
    if not browser.is_installed():
        pytest.skip("needs a browser: install chromium and chromium-driver")
    with browser.chromium() as started:
        yield started


@pytest.fixture
def page(driver, tmp_path):
    yield Page(driver, tmp_path)
    assert driver.get_log("browser") == []


def test_a_dragged_and_a_deleted_event_reach_a_c3d_file(page, data_dir, tmp_path):
    source = data_dir / "c3d/HC002D06.c3d"
    gait = gs.analyze(gs.read(source))
    strike, lift = (
        gait.events.query("side == 'left' and event == 'heel_strike'").iloc[1],
        gait.events.iloc[-1],
    )
    page.open(gait)
    page.at("left", strike.time_s).click_and_hold().move_by_offset(9, 0).move_by_offset(
        page.pixels(0.05) - 9, 0
    ).release().perform()
    moved_s = round(strike.time_s + 0.05, 2)
    assert (
        f"left heel strike (manual) at {moved_s:.3f} s · stride {moved_s - gait.left.start_s[0]:.3f} s"
        in page["status"].text
    )
    page.at(lift.side, lift.time_s).click().send_keys(Keys.DELETE).perform()

    again = gs.analyze(gs.read(source), events=page.saved())
    expected = gait.events.drop(lift.name)
    expected.loc[strike.name, ["time_s", "source"]] = [moved_s, "manual"]
    pd.testing.assert_frame_equal(again.events, expected, check_exact=True)
    assert (page.name, again.left.end_s[0]) == ("HC002D06_events.csv", pytest.approx(moved_s))
    gs.write_events(source, again.events, tmp_path / "corrected.c3d")
    written = gs.read(tmp_path / "corrected.c3d").events
    pd.testing.assert_frame_equal(
        written[["time_s", "side", "event"]], expected.drop(columns="source"), atol=1e-5
    )


def test_keys_alone_move_add_delete_and_undo(page):
    gait = gs.analyze(trial())
    first, second = gait.events.query("side == 'right'").index[:2]
    page.open(gait)
    page.press(Keys.DOWN, "n", Keys.RIGHT, Keys.RIGHT, "n", Keys.DELETE)
    page.press(Keys.LEFT, held=Keys.SHIFT)
    page.press("t", "t")
    changed = page.saved()
    expected_s = gait.events.time_s[[first, second]].round(2) + np.array([0.02, -0.1])
    np.testing.assert_allclose(changed.query("source == 'manual'").time_s, expected_s)
    assert len(changed) == len(gait.events)
    page.press("zzzz", held=Keys.CONTROL)
    assert not page["undo"].is_enabled()
    pd.testing.assert_frame_equal(page.saved(), gait.events)
    page.press("yyyy", held=Keys.CONTROL)
    assert page.saved().equals(changed)


def test_a_double_click_adds_the_event_that_is_due_and_a_click_changes_nothing(page):
    gait = gs.analyze(trial())
    page.open(gait)
    page.at("left", gait.left.start_s[1]).click().perform()
    assert "not saved" not in page["status"].text
    page.at("left", gait.left.start_s[3] + 0.3).double_click().perform()
    assert re.match(r"left toe-off \(manual\).*not saved", page["status"].text)


def test_one_can_zoom_scroll_and_jump_to_a_doubt_in_ten_minutes(page):
    with pytest.warns(gs.GaitWarning):
        gait = gs.analyze(losing("LTOE", np.s_[40_000:40_300], steady(600)))
    page.open(gait)
    page.driver.find_element("css selector", "#doubts button").click()
    start_s, end_s = page.view_s()
    assert 395 < start_s < gait.doubts[0].start_s < gait.doubts[0].end_s < end_s < 408
    ActionChains(page.driver).scroll_from_origin(ScrollOrigin.from_element(page["chart"]), 0, -200).perform()
    WebDriverWait(page.driver, 20).until(lambda _: np.ptp(page.view_s()) < 0.8 * (end_s - start_s))
    start_s = page.view_s()[0]
    page.at("left", gait.left.start_s[gait.left.start_s > 402][0] + 0.3).click_and_hold().move_by_offset(
        -page.pixels(1), 0
    ).release().perform()
    assert page.view_s()[0] == pytest.approx(start_s + 1, abs=0.02)
    page["whole"].click()
    assert page.view_s() == pytest.approx([0, 599.99])


def test_names_from_files_stay_text(page):
    names = {f"{HOSTILE}:{name}": role for name, role in NAMES.items()}
    events = steady().events.assign(source=f'={HOSTILE},"')
    with pytest.warns(gs.GaitWarning, match="img"):
        gait = gs.analyze(
            trial(names=names, metadata={"path": "<b>$walk.c3d"}),
            events=pd.concat([events, events[:1].assign(event=HOSTILE)]),
        )
    page.open(gait)
    assert (page.driver.title, page["trial"].text) == ("<b>$walk", "<b>$walk")
    assert "<img src=x" in page["doubts"].text
    assert not page.driver.find_elements("css selector", "img, b")
    assert set(page.saved().source) == {f"'={HOSTILE},\""}


def test_in_a_notebook_the_page_runs_in_its_frame_and_saves(page, tmp_path):
    feet = gs.analyze(trial())
    gait = gs.Gait.from_feet(feet.left, feet.right)
    (tmp_path / "notebook.html").write_text(f"<meta charset='utf-8'>{gs.review(gait)._repr_html_()}", "utf-8")
    page.driver.get((tmp_path / "notebook.html").as_uri())
    page.driver.switch_to.frame(0)
    pd.testing.assert_frame_equal(page.saved(), gait.events)


def test_the_file_names_no_address_and_replaces_only_a_page(tmp_path):
    review, path = gs.review(gs.analyze(trial())), tmp_path / "walk.html"
    review.save(path)
    review.save(path)
    assert not re.search(r"https?:|\b(src|href)=", path.read_text("utf-8"))
    path.write_text("<!doctype html>my own")
    with pytest.raises(gs.InputError, match="not a page that gaitseg wrote"):
        review.save(path)
    with pytest.raises(gs.InputError, match="one Gait"):
        gs.review([gs.analyze(trial())])
