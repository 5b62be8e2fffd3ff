"""Tables for the two additions: the bootstrap test, and the profile interval for alpha."""

from collections.abc import Mapping

from replication.papers.muth.aircraft import Row, printed
from replication.report.text import Html, table, with_error
from replication.simulation.study import Results


def test_table(results: Results) -> Html:
    rows = [[name, own["textbook"], own["bootstrap"]] for name, own in results.items()]
    return table(["True law", "Textbook K-S rejects", "Bootstrap rejects"], rows)


def p_value_table(p_values: Mapping[Row, float]) -> Html:
    levels, models = (list(dict.fromkeys(part)) for part in zip(*p_values, strict=True))
    rows = [
        [f"{level} censored", *(f"{p_values[level, model]:.2f}" for model in models)]
        for level in levels
    ]
    textbook = [
        "Table 7, 0 censored",
        *(f"{printed((0, model), 'p-value'):.2f}" for model in models),
    ]
    return table(["", *models], [textbook, *rows])


def interval_table(results: Results) -> Html:
    rows = [
        [
            name,
            with_error(own["profile"], 3),
            f"{own['wald'].failed / own['profile'].used:.0%}",
            with_error(own["wald"], 3),
        ]
        for name, own in results.items()
    ]
    header = ["Setting", "Profile covers", "No Wald interval", "Wald covers, where it exists"]
    return table(header, rows)
