import pytest

from contest_lib.analysis.spec import Analysis


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes, exactly as given, to a file."""

    def save(content, name="events.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def analysis():
    """An analysis of some files, to be loaded and not run."""

    def of(*files, test="homogeneity", **keys):
        return Analysis(name="a", test=test, files=list(files), window=0.1, **keys)

    return of
