import csv
import json

import nbformat
import pytest
from bs4 import BeautifulSoup
from support import CASES, ROOT

import replication as rp
from replication.analysis import figures
from replication.analysis.files import write_csv
from replication.analysis.report import analyse
from replication.build.guides import example_samples
from replication.cli import main
from replication.report.figures import Picture

MARKUP = ["<script>alert(1)</script>", r"$\frac{$ **bold** {{ x }} [a](b) \(y\)"]
SAMPLES = example_samples() | {
    name: rp.read_sample(CASES / f"{name}.csv")
    for name in ("no_failures", "one_failure_last", "zero_time", "ties", "tiny_scale")
}
SAMPLES["covariate"] = rp.read_sample(CASES / "uncentred_covariate.csv", covariates="x")
SAMPLES["text"] = rp.read_sample(CASES / "layouts" / "text_groups.csv", covariates="site")
SAMPLES["weights"] = rp.Sample.from_rows([1, 2, 4, 7], [1, 1, 1, 0], weights=[0.1, 0.5, 0.2, 0.3])
SAMPLES["entry"] = rp.Sample.from_rows([2, 3, 5, 8], upper=[3, 4, 7, 9], entry=[1, 1, 2, 4])
SAMPLES["negative"] = rp.Sample.complete([-3, -1, 0, 0.5, 2, 4])


def analysed(sample, distribution=""):
    return analyse(
        sample,
        distribution,
        "ml",
        {},
        {},
        interval="",
        level=0.95,
        at={},
        times=[1],
        test_repeats=19,
        seed=0,
    )


@pytest.mark.parametrize("name", SAMPLES)
def test_every_kind_of_sample_gets_a_whole_report(name):
    analysis = analysed(SAMPLES[name])
    aics = [candidate.aic for candidate in analysis.ranking]
    assert aics == pytest.approx(sorted(aics), abs=1e-6)
    for part in (
        analysis.understood,
        analysis.warnings,
        analysis.models,
        analysis.estimates,
        analysis.predictions,
    ):
        assert "nan" not in part().source
    for draw in (figures.scheme, figures.probability_plot, figures.survival_curve):
        drawn = draw(analysis)
        assert isinstance(drawn, Picture) == (analysis.exists or draw is figures.scheme)
        assert not isinstance(drawn, Picture) or drawn.png().startswith(b"\x89PNG")


def test_warnings_are_in_plain_words():
    text = analysed(SAMPLES["ties"], "weibull").warnings().source
    assert "Many failures share a time" in text
    assert "No unit was watched as long as the median life" in text


def test_text_from_the_file_stays_text(tmp_path):
    data = tmp_path / "<b>lives.csv"
    with data.open("w", newline="") as file:
        rows = [[1 + 1.7 * i, MARKUP[i % 2], (7 * i) % 5, ""] for i in range(16)]
        csv.writer(file).writerows(
            [["time", "cause", "=1+1", "<img src=x onerror=alert(2)>"], *rows]
        )
    before = data.read_bytes()
    flags = ["-p", "covariates", "=1+1", "-p", "test_repeats", "0", "-p", "interval", "log-wald"]
    assert (
        main(["run", "your_data", "-p", "data", str(data), *flags, "--output", str(tmp_path)]) == 0
    )
    folder = tmp_path / "runs" / "your_data"
    article = BeautifulSoup((folder / "html" / "index.html").read_text(), "html.parser").article
    assert not article.select("[onerror], b")
    assert not [script for script in article.select("script") if "alert" in script.get_text()]
    for label in MARKUP:
        places = article.find_all(string=lambda text, label=label: label in text)
        assert places
        assert all(place.find_parent(class_="mathjax_ignore") for place in places)
    outputs = [
        o
        for cell in nbformat.read(folder / "your_data.ipynb", 4).cells
        for o in cell.get("outputs", [])
    ]
    assert all(
        output.output_type != "stream" and "alert" not in output.data.get("text/markdown", "")
        for output in outputs
    )
    assert f"sigma[{MARKUP[0]}]" in json.loads((folder / "fit.json").read_text())["parameters"]
    assert "'=1+1[" in (folder / "parameters.csv").read_text()
    assert data.read_bytes() == before


@pytest.mark.parametrize("text", ["=A1", "+1", "-x", "@SUM(1)", " =A1", "\t=A1"])
def test_no_csv_cell_starts_a_formula(text, tmp_path):
    write_csv(tmp_path / "a.csv", ["name", "value"], [[text, -1.5]])
    name, value = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))[1]
    assert (name[0], value) == ("'", "-1.5")


def test_the_input_is_never_overwritten(tmp_path, capsys):
    data = tmp_path / "runs" / "your_data" / "models.csv"
    data.parent.mkdir(parents=True)
    data.write_text("1\n2\n4\n")
    with pytest.raises(rp.InputError, match="overwrite"):
        analysed(rp.read_sample(data)).save(str(data.parent), str(data))
    assert main(["run", "your_data", "-p", "data", str(data), "--output", str(tmp_path)]) == 2
    assert "would replace" in capsys.readouterr().err
    assert data.read_text() == "1\n2\n4\n"


def test_warnings_come_first_and_suggest_parameters():
    cells = nbformat.read(ROOT / "notebooks" / "your_data.ipynb", 4).cells
    assert next(cell.source for cell in cells if cell.source.startswith("## ")) == "## Warnings"
    assert "-p fixed" in analysed(SAMPLES["ties"], "exponential").warnings().source


def test_own_words_and_dates_reach_the_report(tmp_path):
    data = tmp_path / "pumps.csv"
    rows = [f"01/02/2020;0{month}/03/2021;{month % 3:02}" for month in range(1, 10)]
    data.write_text("\n".join(["installed;failed_on;why", *rows, "01/02/2020;;"]))
    settings = {"data": data, "survived": "[00]", "failed": "[01, 02]", "as_of": "20220101"}
    settings |= {"date_order": "mdy", "distribution": "weibull", "test_repeats": 0}
    flags = [text for name, value in settings.items() for text in ("-p", name, str(value))]
    assert main(["run", "your_data", *flags, "--output", str(tmp_path)]) == 0
    record = json.loads((tmp_path / "runs" / "your_data" / "fit.json").read_text())
    assert record["sample"] == "6 failures and 4 right-censored among 10 units, times in days"
