"""The versions that a stored result records."""

__version__ = "0.4.0"


def versions(*packages: str) -> dict[str, str]:
    """Return the versions of these packages and of this one, which is listed as "contest"."""
    from importlib import metadata

    return {"contest": __version__} | {name: metadata.version(name) for name in packages}
