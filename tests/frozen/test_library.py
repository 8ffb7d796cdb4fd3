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


def tolerance(name, usual):
    """Allow for the processor's vector width, which moves the last bits of a sum.

    An iterative fit carries that difference as far as its own stopping rule.
    """
    return {"estimated": 1e-7, "blocks": 1e-4}.get(name.split()[0], usual)


@pytest.mark.parametrize(("name", "run"), cases(), ids=[name for name, _ in cases()])
def test_seeded_output_is_as_frozen(name, run):
    assert checksums(run) == pytest.approx(FROZEN[name], rel=tolerance(name, 1e-12))


@pytest.mark.parametrize(("name", "run"), with_findings(), ids=list(FINDINGS))
def test_findings_are_as_frozen(name, run):
    assert finding_checksums(run) == pytest.approx(FINDINGS[name], rel=tolerance(name, 1e-9))
