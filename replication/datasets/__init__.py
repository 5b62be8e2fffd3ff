"""The real data of the book, with the source and the rights of each set."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from replication.samples import Sample
from replication.samples.reading import read_sample

_FACTS = "Published measurements, carried over as facts. Our copy of the paper states no licence."
_SURVIVAL = (
    "LGPL 2 or later, whose text ships beside the file. From R's survival 3.5-3, by Terry M. "
    "Therneau with Thomas Lumley, Elizabeth Atkinson and Cynthia Crowson."
)


@dataclass(frozen=True)
class Dataset:
    file: str
    title: str
    source: str
    rights: str

    @property
    def path(self) -> Path:
        return Path(__file__).parent / self.file

    def sample(self, **options: Any) -> Sample:
        return read_sample(self.path, **options)


BALL_BEARINGS = Dataset(
    "ball_bearings.csv",
    "Endurance of 23 ball bearings, in millions of revolutions",
    "Lieblein and Zelen (1956), as printed by Akgül and Şenoğlu (2017).",
    _FACTS,
)
AIR_CONDITIONING = Dataset(
    "air_conditioning.csv",
    "27 intervals between failures of an aircraft's air conditioning, in hours",
    "Proschan (1963), aircraft 7913, as printed in the scaled Muth paper.",
    _FACTS,
)
CAPACITORS = Dataset(
    "capacitors.csv",
    "Lives of 64 glass capacitors at two temperatures and four voltages",
    "The data set capacitor, which survival takes from Meeker and Escobar (1998). Columns "
    "reordered, and an empty one dropped.",
    _SURVIVAL,
)
MGUS = Dataset(
    "mgus.csv",
    "Months to progression or death for 1,384 patients with monoclonal gammopathy",
    "The data set mgus2: Mayo Clinic data courtesy of Robert Kyle (Kyle and others 2002). "
    "Reduced to the time and the kind of each patient's first event.",
    _SURVIVAL,
)
FANS = Dataset(
    "fans.csv",
    "Hours of service of 70 diesel engine fans",
    "The data set genfan, which survival takes from Meeker and Escobar (1998). The column hours "
    "is renamed time.",
    _SURVIVAL,
)
DATASETS = (BALL_BEARINGS, AIR_CONDITIONING, CAPACITORS, MGUS, FANS)
