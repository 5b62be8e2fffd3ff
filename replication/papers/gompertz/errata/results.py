"""The errata of the paper's tables, with the evidence that a run gives for each."""

from collections import Counter

from replication.audit.agreement import agrees
from replication.audit.printed import SEPARATOR, where
from replication.audit.verdicts import Audit
from replication.papers.errata import Erratum
from replication.papers.gompertz import PAPER, blocks, lengths, samplers, summaries
from replication.papers.gompertz.design import BAYES_RUNS, Design
from replication.papers.gompertz.tables import ESTIMATE_TABLES
from replication.report.deviations import agreement, inferred
from replication.report.text import listing, out_of
from replication.simulation.study import Results


def in_tables(judged: Audit, design: Design, rows: Design, sampler: Results) -> list[Erratum]:
    """Return the errata of the paper's simulation, with the evidence that this run gives.

    ``rows`` are those of the ``design`` that the paper prints. An erratum for which the run gives
    no evidence has "" there, and is not shown.
    """
    return [
        Erratum(
            "sampler",
            where="Section 4, the sampling algorithm",
            printed="importance sampling, whose estimates are said to do well",
            correct="in our runs, with few failures only; integrate exactly, or fit the proposal "
            "to the posterior",
            evidence=samplers.collapse(design, sampler),
        ),
        Erratum(
            "schemes",
            where="Table 2",
            printed="schemes drawn with the removal probability $p$ beside them",
            correct="read them as fixed schemes",
            evidence=summaries.unlikely_schemes(rows),
        ),
        *_with_inferred_causes(judged),
        Erratum(
            "impossible",
            where="Tables 3, 5, 7 and 9",
            printed="biases and MSEs that contradict each other",
            correct="ours",
            evidence=_impossible_estimates(judged),
        ),
        Erratum(
            "intervals",
            where="Tables 4, 6, 8 and 10",
            printed="a different credible interval for each loss, with coverage near 95%",
            correct="one interval, whatever the loss",
            evidence=lengths.evidence(rows, sampler),
        ),
        *_misprinted_numbers(judged, rows),
    ]


def _with_inferred_causes(judged: Audit) -> list[Erratum]:
    """Return the errata whose evidence is the trial of a deviation."""
    other_truth = "the true values were (0.5, 0.6, 1, 0.3)"
    ml_trial = judged.trial(blocks.ML_ALPHA_2)
    if ml_trial is not None and ml_trial.is_singled_out:
        other_truth += r". For ML of α, the hazard was $\beta e^{\alpha t}$"
    return [
        Erratum(
            "true-values",
            where="Section 5, the true values",
            printed='(0.7, 0.8, 0.2, 0.3), called "initial values", and no other values',
            correct="",
            evidence=_regenerated(judged, *blocks.WITH_OTHER_TRUTH),
            inference=f"for Prior 0 and for ML of α, {other_truth}",
        ),
        Erratum(
            "rate-as-scale",
            where="Tables 7 and 9, Prior 0",
            printed="Bayes estimates of β that are almost 0",
            correct="",
            evidence=_regenerated(judged, blocks.SLIPPED_BETAS),
            inference=inferred(judged, blocks.SLIPPED_BETAS, "a gamma rate was used as a scale"),
        ),
        Erratum(
            "known-beta",
            where="Tables 3 to 6, ML",
            printed="finite biases, MSEs and lengths for α",
            correct="they are infinite",
            evidence=_regenerated(judged, blocks.ML_ALPHA_1, blocks.ML_ALPHA_2),
            inference=inferred(judged, blocks.ML_ALPHA_2, "these take β as known"),
        ),
    ]


def _misprinted_numbers(judged: Audit, rows: Design) -> list[Erratum]:
    """Return the errata of single numbers that have the wrong sign, or are garbled."""
    about_garbled = ""
    if "R8" in rows or "R10" in rows:
        about_garbled = "We store the first as it stands, and split the second in two."
    return [
        Erratum(
            "signs",
            where="Table 7, Prior 0",
            printed="numbers with the opposite sign to their neighbours'",
            correct="",
            evidence=_wrong_signs(judged),
            inference="each has a misprinted sign",
            is_small=True,
        ),
        Erratum(
            "garbled",
            where="Table 5, R10; Table 8, R8",
            printed="`-05894`; `(1.26510.0046)`",
            correct="probably −0.5894; 1.2651 and 0.0046",
            evidence=about_garbled,
            is_small=True,
        ),
    ]


def _regenerated(judged: Audit, *deviations: str) -> str:
    """Return in words how many numbers these deviations give, or "" if none is accepted.

    The count runs over all their blocks, whether or not each is accepted.
    """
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


def _impossible_estimates(judged: Audit) -> str:
    """Return a sentence that counts the impossible biases and MSEs, if there are any."""
    entries = judged.select(where(*ESTIMATE_TABLES.values()))
    impossible = sum(entry.verdict == "impossible" for entry in entries)
    if not impossible:
        return ""
    return f"To mend the identities, {out_of(impossible, len(entries), 'number')} must change."


def _wrong_signs(judged: Audit) -> str:
    """Return a sentence on any numbers that the slipped sampler gives with the other sign."""
    trial = judged.trial(blocks.SLIPPED_BETAS)
    if trial is None:
        return ""
    misprints = []
    for place, value in trial.deviation.values.items():
        printed = PAPER.printed()[place]
        if agrees(printed, value.times(-1), BAYES_RUNS):
            number = printed.text.replace("-", "−")
            misprints.append(f"{number} for {place.row.replace(SEPARATOR, ' ')}")
    if not misprints:
        return ""
    return (
        f"Our copy has {listing(misprints)}. The reconstruction gives the same digits with the "
        "other sign."
    )
