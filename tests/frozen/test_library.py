import json

import pytest

from tests.frozen.cases import (
    FILE,
    FINDINGS_FILE,
    cases,
    checksums,
    finding_checksums,
    with_findings,
)

FROZEN, FINDINGS = (json.loads(file.read_text()) for file in (FILE, FINDINGS_FILE))


@pytest.mark.parametrize(("name", "run"), cases(), ids=[name for name, _ in cases()])
def test_seeded_output_is_as_frozen(name, run):
    # The last bits of a sum depend on the processor's vector width.
    assert checksums(run) == pytest.approx(FROZEN[name], rel=1e-12)


@pytest.mark.parametrize(("name", "run"), with_findings(), ids=list(FINDINGS))
def test_findings_are_as_frozen(name, run):
    assert finding_checksums(run) == pytest.approx(FINDINGS[name], rel=1e-9)
