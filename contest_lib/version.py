"""The versions that a stored result records."""

__version__ = "0.3.0"


def versions(*packages: str) -> dict[str, str]:
    """Ours goes by the command's name: the distribution `contest` is someone else's."""
    from importlib import metadata

    return {"contest": __version__} | {name: metadata.version(name) for name in packages}
