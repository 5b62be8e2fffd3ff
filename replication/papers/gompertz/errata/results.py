"""The errata of the paper's tables, with the evidence that a run gives for each."""

from collections import Counter

from replication.audit.agreement import agrees
from replication.audit.printed import SEPARATOR, where
from replication.audit.verdicts import Audit
from replication.papers.errata import Erratum
from replication.papers.gompertz import PAPER, blocks, lengths, samplers, summaries
from replication.papers.gompertz.design import BAYES_RUNS, Design
from replication.report.deviations import agreement, inferred
from replication.report.text import listing, out_of
from replication.simulation.study import Results


def _regenerated(judged: Audit, *deviations: str) -> str:
    """Over all these blocks, whether or not each is accepted. Empty if none is."""
    trials = judged.trials_of(deviations)
    if not any(trial.is_accepted for trial in trials):
        return ""
    text = f"Our program gives {agreement(judged, *deviations)} on which we tried it."
    by_outcome: Counter[str] = Counter()
    for trial in trials:
        by_outcome[trial.outcome] += trial.score.agreeing
    if len(by_outcome) == 1:
        return f"{text} It is {trials[0].outcome}."
    parts = [f"{count} where it is {outcome}" for outcome, count in by_outcome.items()]
    return f"{text} That is {listing(parts)}."


def _wrong_signs(judged: Audit) -> str:
    trial = judged.trial(blocks.SLIPPED_BETAS)
    printed = PAPER.printed()
    found = [
        f"{printed[place].text} for {place.row.replace(SEPARATOR, ' ')}".replace("-", "−")
        for place, value in (trial.deviation.values.items() if trial else ())
        if agrees(printed[place], value.times(-1), BAYES_RUNS)
    ]
    if not found:
        return ""
    return (
        f"Our copy has {listing(found)}. The reconstruction gives the same digits with the other "
        "sign."
    )


def in_tables(judged: Audit, design: Design, rows: Design, sampler: Results) -> list[Erratum]:
    """``rows`` are those of the ``design`` that the paper prints."""
    estimates = judged.select(where(3, 5, 7, 9))
    impossible = sum(entry.verdict == "impossible" for entry in estimates)
    marked = f"To mend the identities, {out_of(impossible, len(estimates), 'number')} must change."
    other_truth = r"the true values were (0.5, 0.6, 1, 0.3)"
    if inferred(judged, blocks.ML_ALPHA_2, other_truth) == other_truth:
        other_truth += r". For ML of α, the hazard was $\beta e^{\alpha t}$"
    return [
        Erratum(
            "sampler",
            "Section 4, the sampling algorithm",
            "importance sampling, whose estimates are said to do well",
            "in our runs, with few failures only; integrate exactly, "
            "or fit the proposal to the posterior",
            samplers.collapse(design, sampler),
        ),
        Erratum(
            "schemes",
            "Table 2",
            "schemes drawn with the removal probability $p$ beside them",
            "read them as fixed schemes",
            summaries.unlikely_schemes(rows),
        ),
        Erratum(
            "true-values",
            "Section 5, the true values",
            '(0.7, 0.8, 0.2, 0.3), called "initial values", and no other values',
            "",
            _regenerated(judged, *blocks.IN_SECTION["prior 0"], *blocks.IN_SECTION["ML"]),
            f"for Prior 0 and for ML of α, {other_truth}",
        ),
        Erratum(
            "rate-as-scale",
            "Tables 7 and 9, Prior 0",
            "Bayes estimates of β that are almost 0",
            "",
            _regenerated(judged, blocks.SLIPPED_BETAS),
            inferred(judged, blocks.SLIPPED_BETAS, "a gamma rate was used as a scale"),
        ),
        Erratum(
            "known-beta",
            "Tables 3 to 6, ML",
            "finite biases, MSEs and lengths for α",
            "they are infinite",
            _regenerated(judged, blocks.ML_ALPHA_1, blocks.ML_ALPHA_2),
            inferred(judged, blocks.ML_ALPHA_2, "these take β as known"),
        ),
        Erratum(
            "impossible",
            "Tables 3, 5, 7 and 9",
            "biases and MSEs that contradict each other",
            "ours",
            marked * bool(impossible),
        ),
        Erratum(
            "intervals",
            "Tables 4, 6, 8 and 10",
            "a different credible interval for each loss, with coverage near 95%",
            "one interval, whatever the loss",
            lengths.evidence(rows, sampler),
        ),
        Erratum(
            "signs",
            "Table 7, Prior 0",
            "numbers with the opposite sign to their neighbours'",
            "",
            _wrong_signs(judged),
            "each has a misprinted sign",
            is_small=True,
        ),
        Erratum(
            "garbled",
            "Table 5, R10; Table 8, R8",
            "`-05894`; `(1.26510.0046)`",
            "probably −0.5894; 1.2651 and 0.0046",
            "We store the first as it stands, and split the second in two."
            * bool(rows.keys() & {"R8", "R10"}),
            is_small=True,
        ),
    ]
