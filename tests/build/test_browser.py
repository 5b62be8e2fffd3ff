"""The search for a browser, on a mocked system whose folders are temporary ones."""

import pytest

from replication import InputError
from replication.build import pdf

MAC_CHROME = "Applications/Google Chrome.app/Contents/MacOS/Google Chrome"


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.delenv("CHROMIUM", raising=False)
    monkeypatch.delenv("PROGRAMFILES", raising=False)
    folders = {"PATH": "bin", "HOME": "home", "PROGRAMFILES(X86)": "x86", "LOCALAPPDATA": "local"}
    for variable, folder in folders.items():
        monkeypatch.setenv(variable, str(tmp_path / folder))
    monkeypatch.setattr(pdf, "MACOS_FOLDERS", (str(tmp_path / "Applications"), "~/Applications"))

    def install(system, place):
        monkeypatch.setattr(pdf.platform, "system", lambda: system)
        program = tmp_path / place
        program.parent.mkdir(parents=True)
        program.touch(0o755)
        return str(program)

    return install


@pytest.mark.parametrize(
    ("system", "place"),
    [
        ("Linux", "bin/chromium"),
        ("Darwin", MAC_CHROME),
        ("Darwin", "home/Applications/Chromium.app/Contents/MacOS/Chromium"),
        ("Darwin", "Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge"),
        ("Windows", "local/Google/Chrome/Application/chrome.exe"),
        ("Windows", "local/Chromium/Application/chrome.exe"),
        ("Windows", "x86/Microsoft/Edge/Application/msedge.exe"),
    ],
)
def test_a_browser_is_found_where_it_is_usually_installed(install, system, place):
    program = install(system, place)
    assert pdf.find_browser() == program


def test_the_variable_comes_first_and_then_the_path(install, monkeypatch):
    install("Darwin", MAC_CHROME)
    on_path = install("Darwin", "bin/chrome")
    assert pdf.find_browser() == on_path
    named = install("Darwin", "own/browser")
    monkeypatch.setenv("CHROMIUM", named)
    assert pdf.find_browser() == named


def test_no_other_browser_stands_in_for_the_one_that_was_named(install, monkeypatch):
    install("Darwin", MAC_CHROME)
    monkeypatch.setenv("CHROMIUM", "absent")
    with pytest.raises(InputError, match="set CHROMIUM"):
        pdf.find_browser()
