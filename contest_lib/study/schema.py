"""Write the config's JSON schema, for editors and the workflow catalog: `make schema`."""

import sys
from typing import Any

from contest_lib.io.write import write_json
from contest_lib.study.spec.config import Study


def schema() -> dict[str, Any]:
    """Return the JSON schema of a study's config."""
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Study.model_json_schema()}


if __name__ == "__main__":
    write_json(schema(), sys.argv[1])
