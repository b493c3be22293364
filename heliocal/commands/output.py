import json

from pydantic_core import to_json


def print_json(document: object) -> None:
    """Strict JSON in ASCII, so that any parser and any console takes it. What is not finite becomes null."""
    print(json.dumps(json.loads(to_json(document, inf_nan_mode="null")), indent=2))
