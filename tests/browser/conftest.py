"""Fixtures for tests in headless Chromium. `SLOTWISE` names the binary; the release build is used otherwise."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from harness import PATIENCE, REPOSITORY, Record, Study
from playwright.sync_api import Browser, Page, expect, sync_playwright

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="session")
def binary() -> Path:
    built = REPOSITORY / os.environ.get("CARGO_TARGET_DIR", "target") / "release/slotwise"
    path = Path(os.environ.get("SLOTWISE", built)).resolve()
    assert path.is_file(), f"there is no {path}; `scripts/just build` makes it"
    return path


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    assert chromium, "there is no Chromium on the PATH; `scripts/setup browser` installs it"
    with sync_playwright() as playwright:
        # Chromium's sandbox refuses to start as root.
        yield playwright.chromium.launch(executable_path=chromium, chromium_sandbox=os.geteuid() != 0)


@pytest.fixture
def record() -> Record:
    """What `page` has done so far."""
    return Record()


@pytest.fixture
def page(browser: Browser, record: Record) -> Iterator[Page]:
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE * 1000)
        page.on("console", lambda message: record.errors.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: record.errors.append(str(error)))
        page.on("request", lambda request: record.requests.append(request.url))
        yield page


@pytest.fixture
def study(binary: Path, tmp_path: Path) -> Iterator[Study]:
    study = Study(binary, tmp_path)
    yield study
    study.stop()
