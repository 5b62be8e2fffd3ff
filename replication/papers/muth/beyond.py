"""The two additions, each as a table and in words: a bootstrap test, and an interval for alpha."""

from replication.report.text import Html, Markdown, between, say, table, with_error
from replication.simulation.study import Results


def rejection_rates(results: Results) -> list[Html | Markdown]:
    """The names of the cases in which the model is true begin with "Muth"."""
    rows = [
        [name, with_error(own["textbook"], 3), with_error(own["bootstrap"], 3)]
        for name, own in results.items()
    ]

    def rate(test: str, is_true: bool) -> str:
        cases = [own for name, own in results.items() if name.startswith("Muth") == is_true]
        return between((own[test].value for own in cases), ".0%")

    return [
        table(["True law", "Textbook test rejects", "Bootstrap rejects"], rows),
        say(f"""
            A 5% test should reject a true model 5% of the time. The textbook test does so
            {rate("textbook", True)} of the time, and the bootstrap {rate("bootstrap", True)}. A
            test that is too lenient also misses false models: the textbook test rejects
            {rate("textbook", False)} of them, and the bootstrap {rate("bootstrap", False)}.
        """),
    ]


def coverages(results: Results) -> list[Html | Markdown]:
    missing = {name: own["wald"].failed / own["profile"].used for name, own in results.items()}
    rows = [
        [name, with_error(own["profile"], 3), f"{missing[name]:.0%}", with_error(own["wald"], 3)]
        for name, own in results.items()
    ]
    profile, wald = (
        between((own[kind].value for own in results.values()), ".0%")
        for kind in ("profile", "wald")
    )
    return [
        table(
            ["Setting", "Profile covers", "No Wald interval", "Wald covers, where it exists"], rows
        ),
        say(f"""
            The profile interval covers {profile} of the time. The Wald interval does not exist in
            {between(missing.values(), ".0%")} of the samples. Where it does, it covers {wald}.
        """),
    ]
