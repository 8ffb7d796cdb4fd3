"""Formats that are recognised only to tell the user how to convert them."""

import re
import shlex

from contest_lib.io.source import PLAIN_TABLE, Source
from contest_lib.io.tables.decoding import opening

COVERAGE_IS_NO_COUNT = (
    "Coverage, such as bamCoverage's default output, is no count of events: a read is counted in "
    "every bin that it overlaps, which gives false findings. Test the reads themselves."
)
# The flags drop second mates, and unmapped, secondary, supplementary, failed and duplicate reads.
_READS_HINT = (
    "Convert it to one line for each fragment, so that two mates do not count as two events:\n"
    "  samtools view -b -F 0xF84 {path} | bedtools bamtobed > reads.bed"
)
_TRACK_HINT = (
    f"{COVERAGE_IS_NO_COUNT} For a `background`, or if each event is counted in one bin only and "
    "nothing is normalised, convert it:\n  "
)
# For the first bytes of each format: its name, and how to convert it.
_SIGNATURES = {
    b"BAM\x01": ("BAM", _READS_HINT),
    b"CRAM": ("CRAM", _READS_HINT),
    b"@HD\t": ("SAM", _READS_HINT),
    b"@SQ\t": ("SAM", _READS_HINT),
    b"BCF\x02": ("BCF", "Convert it:\n  bcftools view {path} > variants.vcf"),
    **dict.fromkeys(
        (b"\x26\xfc\x8f\x88", b"\x88\x8f\xfc\x26"),
        ("bigWig", _TRACK_HINT + "bigWigToBedGraph {path} track.bedGraph"),
    ),
    **dict.fromkeys(
        (b"\xeb\xf2\x89\x87", b"\x87\x89\xf2\xeb"),
        ("bigBed", "Convert it:\n  bigBedToBed {path} features.bed"),
    ),
    b"\xd0\xcf\x11\xe0": ("an old Excel workbook", "Save it as .xlsx or .csv."),
    b"ARROW1": ("an Arrow (Feather) file", "Save it as Parquet or .csv."),
    b"PLEX": ("a Plexon file", "Export its spike times, or read it with Neo."),
    b"NEX1": ("a NeuroExplorer file", "Export its timestamps as text, a column for each unit."),
    **dict.fromkeys(
        (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0"),
        ("R data", "In R, save the data frame x:\n  write.csv(x, 'events.csv', row.names = FALSE)"),
    ),
    **dict.fromkeys(
        (b"\x80\x04\x95", b"\x80\x05\x95"),
        ("a Python pickle", "It is never loaded, because that could run code."),
    ),
}
_WIG = re.compile(r"^(?:fixed|variable)Step\s+\w+=", re.MULTILINE)
_WIG_HINT = (
    _TRACK_HINT
    + "wigToBigWig {path} chrom.sizes track.bw && bigWigToBedGraph track.bw track.bedGraph"
)
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_SPIKEINTERFACE_FILES = (
    *("si_folder.json", "numpysorting_info.json", "spikeinterface_info.json"),
    *("spikeinterface_log.json", "sorting_cached.npz", "npz.json"),
)
_SPIKEINTERFACE_HINT = """Save a table of its spikes in Python. The clock restarts in each segment.
  import pandas, spikeinterface
  loaded = spikeinterface.load({literal})
  sorting = getattr(loaded, 'sorting', loaded)  # An analyzer holds its spikes in .sorting
  spikes = sorting.to_spike_vector()
  unit = sorting.unit_ids[spikes['unit_index']]
  time = spikes['sample_index'] / sorting.sampling_frequency
  table = pandas.DataFrame(dict(unit=unit, segment=spikes['segment_index'], time=time))
  table.to_csv('spikes.csv', index=False)"""


def refuse_unsupported(source: Source) -> None:
    """Raise a ValueError that says how to convert the file, if its format is known but not read."""
    found = next((one for mark, one in _SIGNATURES.items() if source.head.startswith(mark)), None)
    if found is None and _WIG.search(opening(source)):
        found = "WIG, whose values are no positions", _WIG_HINT
    if found is None and _JSON.match(opening(source)):
        found = "JSON", "In Python, load it and pass its lists to a test."
    if source.path.is_dir() and any((source.path / one).is_file() for one in _SPIKEINTERFACE_FILES):
        found = "a SpikeInterface folder", _SPIKEINTERFACE_HINT
    if found:
        name, template = found
        hint = template.format(path=shlex.quote(source.name), literal=repr(source.name))
        raise ValueError(f"{source.name} is {name}. {hint}\n{PLAIN_TABLE}")
