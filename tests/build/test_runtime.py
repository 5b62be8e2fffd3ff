"""The browser's runtime, from a package index that is a folder of made-up wheels."""

import json
from hashlib import sha256
from zipfile import ZipFile

import pytest

from replication.build.live import distribution, runtime, site
from replication.build.publishing import staging
from replication.cli import main
from replication.errors import InputError, RunFailed

CORE, NUMPY = b"the interpreter", b"the arrays"


def write_wheel(folder, name, members):
    path = folder / f"{name}-1.0-py3-none-any.whl"
    with ZipFile(path, "w") as wheel:
        metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n"
        wheel.writestr(f"{name}-1.0.dist-info/METADATA", metadata)
        wheel.writestr(f"{name}-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\n")
        for member, content in members.items():
            wheel.writestr(member, content)
    return {"file": path.name, "sha256": sha256(path.read_bytes()).hexdigest()}


@pytest.fixture
def index(tmp_path, monkeypatch):
    folder = tmp_path / "index"
    folder.mkdir()
    held = {"in/pyodide.mjs": CORE, "in/numpy.whl": NUMPY, "in/its_own.js": b"not ours"}
    pins = {
        "mirror": write_wheel(folder, "mirror", held) | {"folder": "in"},
        "pypi": {"pure": write_wheel(folder, "pure", {})},
        "pyodide": {
            "version": "9",
            "files": {"pyodide.mjs": sha256(CORE).hexdigest()},
            "packages": {"numpy": {"file": "numpy.whl", "sha256": sha256(NUMPY).hexdigest()}},
        },
    }
    monkeypatch.setattr(runtime, "PINS", pins)
    monkeypatch.setattr(runtime, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(folder))
    return folder


def test_only_pinned_files_are_taken_and_a_second_build_needs_no_index(index):
    files = runtime.runtime_files()
    assert set(files) == {"pyodide.mjs", "numpy.whl", "pure-1.0-py3-none-any.whl"}
    assert (files["pyodide.mjs"], files["numpy.whl"]) == (CORE, NUMPY)
    index.rename(index.with_name("gone"))
    assert runtime.runtime_files() == files


def test_a_damaged_file_in_the_cache_is_fetched_again(index):
    runtime.runtime_files()
    (runtime.cache_folder() / "numpy.whl").write_bytes(b"damaged")
    assert runtime.runtime_files()["numpy.whl"] == NUMPY
    assert (runtime.cache_folder() / "numpy.whl").read_bytes() == NUMPY


@pytest.mark.parametrize("name", ["mirror", "pure"])
def test_a_changed_download_is_refused_and_not_cached(index, name):
    write_wheel(index, name, {"in/numpy.whl": b"other arrays"})
    with pytest.raises(RunFailed, match=rf"{name}-1\.0.* is not the pinned file"):
        runtime.runtime_files()
    assert not list(runtime.cache_folder().glob(f"{name}*"))


def test_a_file_in_the_mirror_must_have_its_own_hash_too(index):
    held = {"in/pyodide.mjs": CORE, "in/numpy.whl": b"other arrays"}
    runtime.PINS["mirror"] |= write_wheel(index, "mirror", held)
    with pytest.raises(RunFailed, match=r"numpy\.whl from mirror.* is not the pinned file"):
        runtime.runtime_files()


def test_an_official_release_takes_the_place_of_the_mirror(index, tmp_path):
    next(index.glob("mirror*")).unlink()
    release = tmp_path / "pyodide"
    release.mkdir()
    (release / "pyodide.mjs").write_bytes(CORE)
    with pytest.raises(InputError, match=r"has no numpy\.whl.*Pyodide 9"):
        runtime.runtime_files(release)
    (release / "numpy.whl").write_bytes(b"of another version")
    with pytest.raises(RunFailed, match="should hold Pyodide 9, is not the pinned file"):
        runtime.runtime_files(release)
    (release / "numpy.whl").write_bytes(NUMPY)
    assert runtime.runtime_files(release)["numpy.whl"] == NUMPY


def test_a_failed_download_leaves_the_last_site_whole(index, tmp_path, monkeypatch, capsys):
    output = tmp_path / "_build"
    with staging(output, ["html"]) as scratch:
        (scratch / "html").mkdir()
        (scratch / "html" / "index.html").write_text("good")
    next(index.glob("mirror*")).unlink()
    monkeypatch.setattr(site, "NEEDED", ())
    assert main(["build", "--live", "--output", str(output)]) == 1
    errors = capsys.readouterr().err
    assert "could not be downloaded" in errors
    assert "Executing" not in errors
    assert [path.name for path in output.iterdir()] == ["html"]
    assert (output / "html" / "index.html").read_text() == "good"


@pytest.mark.parametrize(
    ("flags", "message"), [("--live", "needs the live extra"), ("--pyodide=x", "give --live too")]
)
def test_a_build_that_cannot_be_live_says_why(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(site, "NEEDED", ("not_installed",))
    assert main(["build", flags, "--output", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err


def test_the_lock_has_every_dependency_and_the_hash_of_each_wheel(tmp_path):
    yaml = write_wheel(tmp_path, "yaml", {"yaml/__init__.py": b"", "yaml/_yaml.so": b""})
    wheel = (tmp_path / yaml["file"]).read_bytes()
    pinned = [*runtime.pyodide_pins(), *runtime.pypi_pins()]
    folder = tmp_path / "pyodide"
    distribution.write_distribution(folder, {pin.file: wheel for pin in pinned})

    packages = json.loads((folder / "pyodide-lock.json").read_text())["packages"]
    for package in packages.values():
        assert set(package["depends"]) <= set(packages)
        content = (folder / package["file_name"]).read_bytes()
        assert sha256(content).hexdigest() == package["sha256"]
    with ZipFile(folder / packages["pyyaml"]["file_name"]) as pure:
        assert [name for name in pure.namelist() if name.startswith("yaml/")] == [
            "yaml/__init__.py"
        ]
    own = packages["censored-replication"]
    assert own["imports"] == ["replication"]
    with ZipFile(folder / own["file_name"]) as package:
        names = package.namelist()
    assert "replication/papers/jfst/printed/table_1.csv" in names
    assert not [name for name in names if "/build/" in name or name.endswith(".pyc")]
