import pytest
from jsonschema import Draft7Validator

from elves.schemas import log, topics


@pytest.fixture(scope="session")
def line_faults():
    validator = Draft7Validator(log.document())
    return lambda line: [f"{error.json_path}: {error.message}" for error in validator.iter_errors(line)]


@pytest.fixture(scope="session")
def asyncapi():
    return topics.document()
