"""The real data of the book, with the source and the rights of each set."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from replication.samples import Sample
from replication.samples.reading import read_sample

_RIGHTS_TO_FACTS = (
    "Published measurements, carried over as facts. Our copy of the paper states no licence."
)
_RIGHTS_TO_SURVIVAL = (
    "LGPL 2 or later, whose text ships beside the file. From R's survival 3.5-3, by Terry M. "
    "Therneau with Thomas Lumley, Elizabeth Atkinson and Cynthia Crowson."
)


@dataclass(frozen=True)
class Dataset:
    """A CSV file in this folder, with what the provenance page says about it."""

    file: str  # its name within this folder
    title: str
    source: str  # who published the data, and what we changed
    rights: str  # the terms on which we pass them on

    @property
    def path(self) -> Path:
        """Return the path of the file."""
        return Path(__file__).parent / self.file

    def sample(self, **options: Any) -> Sample:
        """Read the file as a sample. The ``options`` are those of `read_sample`."""
        return read_sample(self.path, **options)


BALL_BEARINGS = Dataset(
    file="ball_bearings.csv",
    title="Endurance of 23 ball bearings, in millions of revolutions",
    source="Lieblein and Zelen (1956), as printed by Akgül and Şenoğlu (2017).",
    rights=_RIGHTS_TO_FACTS,
)
AIR_CONDITIONING = Dataset(
    file="air_conditioning.csv",
    title="27 intervals between failures of an aircraft's air conditioning, in hours",
    source="Proschan (1963), aircraft 7913, as printed in the scaled Muth paper.",
    rights=_RIGHTS_TO_FACTS,
)
CAPACITORS = Dataset(
    file="capacitors.csv",
    title="Lives of 64 glass capacitors at two temperatures and four voltages",
    source=(
        "The data set capacitor, which survival takes from Meeker and Escobar (1998). Columns "
        "reordered, and an empty one dropped."
    ),
    rights=_RIGHTS_TO_SURVIVAL,
)
MGUS = Dataset(
    file="mgus.csv",
    title="Months to progression or death for 1,384 patients with monoclonal gammopathy",
    source=(
        "The data set mgus2: Mayo Clinic data courtesy of Robert Kyle (Kyle and others 2002). "
        "Reduced to the time and the kind of each patient's first event."
    ),
    rights=_RIGHTS_TO_SURVIVAL,
)
FANS = Dataset(
    file="fans.csv",
    title="Hours of service of 70 diesel engine fans",
    source=(
        "The data set genfan, which survival takes from Meeker and Escobar (1998). The column "
        "hours is renamed time."
    ),
    rights=_RIGHTS_TO_SURVIVAL,
)
DATASETS = (BALL_BEARINGS, AIR_CONDITIONING, CAPACITORS, MGUS, FANS)
