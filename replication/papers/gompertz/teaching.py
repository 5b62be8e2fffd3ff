"""The figures of the worked sample."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import stats

import replication as rp
from replication.arrays import Floats
from replication.report.figures import Picture, canvas, legend_above, line, points
from replication.report.schemes import scheme_picture

FunctionOfBeta = Callable[[Floats], Floats]


def scheme(sample: rp.Sample) -> Picture:
    """Draw each unit of the worked sample as a line, which ends when it fails or is withdrawn."""
    caption = "Our worked sample. Each line is one unit, until it fails or is withdrawn."
    return scheme_picture({"": sample}, caption, height=2.5)


def profiles(cases: Mapping[str, FunctionOfBeta]) -> Picture:
    """Draw each profile log-likelihood under its title, and mark any maximum inside the range."""
    figure, axes = canvas(1, len(cases), 2.6, sharey=True)
    beta = np.linspace(0.005, 2, 200)
    for axis, (title, profile) in zip(axes, cases.items(), strict=True):
        heights = profile(beta)
        highest = heights.argmax()
        axis.plot(beta, heights - heights.max(), **line(0))
        if 0 < highest < len(beta) - 1:
            axis.plot(beta[highest], 0, **points(1, ms=7))
        axis.set(xlabel="β", title=title, ylim=(-4, 0.4))
    axes[0].set_ylabel("profile less its highest")
    return Picture(
        figure,
        caption="The profile log-likelihood for our two causes, and for a cause that strikes only "
        "at the last failure.",
        alt="A curve with a top, one that falls from zero, and one that rises without end.",
        reading=r"Only the first has a top. The second is highest as $\beta\to0$, which is a "
        "constant hazard, and is not in the Gompertz family. The third rises for ever, as the "
        "hazard crowds into the last instant.",
    )


def proposals(cases: Mapping[str, tuple[FunctionOfBeta, float]], rate: float) -> Picture:
    """Draw the posterior of beta beside the gamma law from which the paper's sampler draws.

    Each case has its title, the log posterior up to a constant, and the shape of that gamma law.
    """
    figure, axes = canvas(1, len(cases), 2.7)
    for axis, (title, (log_posterior, shape)) in zip(axes, cases.items(), strict=True):
        proposal = stats.gamma(shape, scale=1 / rate)
        beta = np.linspace(0, proposal.ppf(0.97), 600)[1:]
        log_heights = log_posterior(beta)
        heights = np.exp(log_heights - log_heights.max())
        density = heights / np.trapezoid(heights, beta)
        axis.plot(beta, density, label="posterior", **line(0))
        axis.plot(beta, proposal.pdf(beta), label="where the sampler draws", **line(1))
        axis.set(xlabel="β", title=title)
    axes[0].set_ylabel("density")
    legend_above(figure, axes[0])
    return Picture(
        figure,
        caption="The posterior of β for cause 1, and the gamma law from which the paper draws. On "
        "the right is our sample five times over.",
        alt="A peak near zero and a wide hump to its right. With more data, they no longer "
        "overlap.",
        reading="On the left, only the lowest few draws land where the posterior is. With more "
        "failures, the posterior narrows, while the draws move *away* from it. Almost none then "
        "lands in the right place, and the least bad one takes all the weight.",
    )
