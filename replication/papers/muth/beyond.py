"""The two additions, each as a table and in words: a bootstrap test, and an interval for alpha."""

from collections.abc import Iterable, Mapping

from replication.report.text import Html, Markdown, between, say, table, with_error
from replication.simulation.measures import Value
from replication.simulation.study import Results


def rejection_rates(results: Results) -> list[Html | Markdown]:
    """Show how often the textbook test and the bootstrap reject a true model, and a false one.

    The names of the cases in which the model is true begin with "Muth".
    """
    rows = [
        [name, with_error(rates["textbook"], 3), with_error(rates["bootstrap"], 3)]
        for name, rates in results.items()
    ]
    true_models = [rates for name, rates in results.items() if name.startswith("Muth")]
    false_models = [rates for name, rates in results.items() if not name.startswith("Muth")]
    textbook_size = _shares(true_models, "textbook")
    bootstrap_size = _shares(true_models, "bootstrap")
    textbook_power = _shares(false_models, "textbook")
    bootstrap_power = _shares(false_models, "bootstrap")
    return [
        table(["True law", "Textbook test rejects", "Bootstrap rejects"], rows),
        say(f"""
            A 5% test should reject a true model 5% of the time. The textbook test does so
            {textbook_size} of the time, and the bootstrap {bootstrap_size}. A
            test that is too lenient also misses false models: the textbook test rejects
            {textbook_power} of them, and the bootstrap {bootstrap_power}.
        """),
    ]


def coverages(results: Results) -> list[Html | Markdown]:
    """Show how often the profile and Wald intervals hold alpha, and how often Wald's is missing."""
    rows = []
    without_wald = []
    for name, covered in results.items():
        # Every sample has a profile interval.
        missing = covered["wald"].failed / covered["profile"].used
        without_wald.append(missing)
        rows.append(
            [
                name,
                with_error(covered["profile"], 3),
                f"{missing:.0%}",
                with_error(covered["wald"], 3),
            ]
        )
    header = ["Setting", "Profile covers", "No Wald interval", "Wald covers, where it exists"]
    profile = _shares(results.values(), "profile")
    wald = _shares(results.values(), "wald")
    return [
        table(header, rows),
        say(f"""
            The profile interval covers {profile} of the time. The Wald interval does not exist in
            {between(without_wald, ".0%")} of the samples. Where it does, it covers {wald}.
        """),
    ]


def _shares(cases: Iterable[Mapping[str, Value]], measure: str) -> str:
    """Return the range of one measure over these cases, as in "3% to 4%"."""
    return between((case[measure].value for case in cases), ".0%")
