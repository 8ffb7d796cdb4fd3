import json

import pytest

from tests.frozen.cases import FILE, cases, checksums

FROZEN = json.loads(FILE.read_text())


@pytest.mark.parametrize(("name", "run"), cases(), ids=[name for name, _ in cases()])
def test_seeded_output_is_as_frozen(name, run):
    # The last bits of a sum depend on the processor's vector width.
    assert checksums(run) == pytest.approx(FROZEN[name], rel=1e-12)
