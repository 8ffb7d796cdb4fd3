"""The public data of the applications and the guides, pinned by commit and checksum.

A config names one as `public:NAME`. They are not ours to redistribute, so they are fetched.
"""

import os
import shutil
import tempfile
import warnings
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.io.atomic import atomic_path
from contest_lib.io.write import write_csv, write_text
from contest_lib.messages import listed

_PREFIX = "public:"
_GITHUB = "https://raw.githubusercontent.com"
_STAR = f"{_GITHUB}/cran/STAR/c88668ba8a508206fdc5ef4406b6373c492f2806/data"
_SURVEILLANCE = f"{_GITHUB}/cran/surveillance/75d7e2a6f44a97a322597fa90741938454a69c3f/data"
_ORIGINS = (
    f"{_GITHUB}/Flomass/EvolutionReplicationOrigins/324694c1166d542315de24adcc0e145e4e88c7d5"
    "/data/human/Oris_no_cov_correction"
)


@dataclass(frozen=True)
class Download:
    """A public file: its address, its checksum, and where a local copy of it may be."""

    url: str
    sha256: str
    # The subfolder of CONTEST_DATA that holds a local copy.
    folder: str

    @property
    def name(self) -> str:
        """Return the file's name, which ends its address."""
        return PurePosixPath(self.url).name


_ODOURS = {
    "citronellal": Download(
        f"{_STAR}/e060817citron.rda",
        "fcddad7c9e1c0230e998ea32ba010c8fedbc5764cab68a4c09d99fdaf62c831d",
        "cockroach",
    ),
    "terpineol": Download(
        f"{_STAR}/e060817terpi.rda",
        "82567ea14af70e49225b7b04d3ba7e7bee53ba91fabcaf62b7f5f95795dd1077",
        "cockroach",
    ),
    "mixture": Download(
        f"{_STAR}/e060817mix.rda",
        "ced35cab9aa7c784f49ebd649b414bd148ca750e15653dc59c6e300c33419e9a",
        "cockroach",
    ),
}
_SHA256_OF_ORIGINS = {
    ("HeLa", 1): "7355af6b5318020492b839fe13a64b57cffa85aca533d2cf3026746d0b246ef3",
    ("HeLa", 2): "993602578adcdffbdbbe019d1574b348d0743bd732185a333017846cd19f670d",
    ("HeLa", 3): "d4738477b5c2cb8f0a9d1cd7460cdd444a51cd601902db897df9618df582c108",
    ("HeLa", 4): "7ef34a2db8b807ac3886d6fd242e9dc710a9884b9adc69a99d868225af03fc31",
    ("iPS", 1): "be48c026b76e7142b4673a233cbcfc1a5f93fef5f526747c0836b70f5eb53cb0",
    ("iPS", 2): "abb7a18d77dc7a2cfd189503eb1bab23da10cbec80854b8134a5771d85c8c611",
    ("iPS", 3): "afa1597417f6eba39d70ba31db67f03eec92e680344b3bf5782a954a74310f24",
}
_BEDS = {
    f"{line}-{number}.bed": Download(
        f"{_ORIGINS}/rescan-ori-{line.replace('HeLa', 'Hela')}-on-hg19-remapped-rep-{number}.bed",
        sha256,
        "origins",
    )
    for (line, number), sha256 in _SHA256_OF_ORIGINS.items()
}
# These two replicates match the paper's figure best.
_BEDS |= {"HeLa.bed": _BEDS["HeLa-3.bed"], "iPS.bed": _BEDS["iPS-1.bed"]}
# UCSC's lengths of the chromosomes on which the origins were called: 1 to 22, and X.
_HG19 = (
    *(249_250_621, 243_199_373, 198_022_430, 191_154_276, 180_915_260, 171_115_067),
    *(159_138_663, 146_364_022, 141_213_431, 135_534_747, 135_006_516, 133_851_895),
    *(115_169_878, 107_349_540, 102_531_392, 90_354_753, 81_195_210, 78_077_248),
    *(59_128_983, 63_025_520, 48_129_895, 51_304_566, 155_270_560),
)
_SERIES = {
    f"{name}.csv": Download(f"{_SURVEILLANCE}/{name}.RData", sha256, "surveillance")
    for name, sha256 in {
        "campyDE": "d3345827389a8acdffb4a657807948f1b84209ea1f498340e643687422ac188f",
        "salmNewport": "678988d07cdc33c2a8c944060e0835647412c483688432e76d698a4e595d4f7b",
    }.items()
}
_RIEHLE = Download(
    f"{_GITHUB}/ReScience-Archives/Rostami-Ito-Denker-Gruen-2017"
    "/e5b9dcdd96abe8ea4e89c2c7368ae749e5d999fb/data/winny131_23.gdf",
    "5e68704e63809fcd551e9e309a788d0728e98e2dab68a151a08370c1bae33e41",
    "riehle",
)
# That file's codes for its neurons and for the response signal, and the trial around it in ms.
_NEURONS, _RESPONSE_SIGNAL, _BEFORE, _AFTER = (2, 3), 124, 1800, 300
DATASETS = ("cockroach.csv", "riehle.csv", *_BEDS, "hg19.sizes", *_SERIES)


def locate(path: Path, folder: Path) -> Path:
    """Return the path of a config's file: as given, or in `folder` if it is a public data set."""
    name = str(path).removeprefix(_PREFIX)
    if name == str(path):
        return path
    return folder / _require_known(name)


def build(target: Path) -> None:
    """Write the data set that has the target's name."""
    with tempfile.TemporaryDirectory() as scratch:
        if _require_known(target.name) == "hg19.sizes":
            sizes = zip([*range(1, 23), "X"], _HG19, strict=True)
            write_text("".join(f"chr{name}\t{size}\n" for name, size in sizes), target)
        elif target.name in _BEDS:
            with atomic_path(target) as partial:
                shutil.copyfile(obtain(_BEDS[target.name], Path(scratch)), partial)
        elif target.name in _SERIES:
            write_csv(_weekly_cases(obtain(_SERIES[target.name], Path(scratch))), target)
        elif target.name == "riehle.csv":
            write_csv(_motor_cortex(obtain(_RIEHLE, Path(scratch))), target)
        else:
            files = {odour: obtain(one, Path(scratch)) for odour, one in _ODOURS.items()}
            write_csv(pd.concat(_spikes(*file) for file in files.items()), target)


def obtain(download: Download, cache: Path) -> Path:
    """Return the path of a file whose checksum is right.

    It is taken from the folder that CONTEST_DATA names, or else downloaded into `cache`.
    """
    pooch = _import_extra("pooch")
    if folder := os.environ.get("CONTEST_DATA"):
        path = Path(folder, download.folder, download.name)
        if not path.is_file() or pooch.file_hash(path) != download.sha256:
            raise ValueError(
                f"{path} is missing or does not have the pinned checksum. "
                f"Save {download.url} there, or unset CONTEST_DATA to download it."
            )
        return path
    try:
        return Path(pooch.retrieve(download.url, f"sha256:{download.sha256}", download.name, cache))
    except (OSError, ValueError) as error:
        fault = "could not be downloaded" if isinstance(error, OSError) else "has another checksum"
        raise ValueError(
            f"{download.url} {fault} ({error}). Put a copy at {download.folder}/{download.name} "
            "in a folder, and name that folder in CONTEST_DATA."
        ) from None


def _require_known(name: str) -> str:
    """Return the name of a public data set, or raise a ValueError that lists them."""
    if name not in DATASETS:
        raise ValueError(f"There is no public data set {name!r}, only {listed(DATASETS)}.")
    return name


def _import_extra(package: str) -> ModuleType:
    """Import an optional package, or raise a ValueError that says how to install it."""
    try:
        return import_module(package)
    except ImportError:
        raise ValueError("The public data needs two packages: pip install pooch rdata") from None


def _read_r(path: Path) -> Any:
    """Return the one object in an R data file."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor for R class")
        (found,) = _import_extra("rdata").read_rda(path).values()
    return found


def _weekly_cases(path: Path) -> pd.DataFrame:
    """Return a table of `date` and `cases` from an R file.

    The file holds a data frame, or an object of the class sts, whose districts are added up.
    """
    found = _read_r(path)
    if isinstance(found, pd.DataFrame):
        days, cases = found["date"].to_numpy(), found["case"].to_numpy()
    else:
        days, cases = found.epoch, np.asarray(found.observed).sum(axis=1)
    return pd.DataFrame({"date": pd.to_datetime(days, unit="D"), "cases": cases.astype(int)})


def _motor_cortex(path: Path) -> pd.DataFrame:
    """Return a row for each spike in Riehle's trials, with its time in ms from the trial's start.

    The file has a code and a time in each row.
    """
    code, time = np.loadtxt(path, ndmin=2).astype(np.int64).T
    starts = time[code == _RESPONSE_SIGNAL] - _BEFORE
    spikes = pd.concat(
        pd.DataFrame({"neuron": neuron, "trial": trial, "time": time[code == neuron] - start})
        for neuron in _NEURONS
        for trial, start in enumerate(starts, 1)
    )
    return spikes[spikes["time"].between(0, _BEFORE + _AFTER, inclusive="left")]


def _spikes(odour: str, path: Path) -> pd.DataFrame:
    """Return a table with a row for each spike in one odour's file from the R package STAR.

    The file holds a list of neurons, each of which is a list of trials.
    """
    neurons = _read_r(path)
    return pd.concat(
        pd.DataFrame({"odour": odour, "neuron": neuron, "trial": trial, "time": times})
        for neuron, trials in enumerate(neurons.values(), 1)
        for trial, times in enumerate(trials.values(), 1)
    )
