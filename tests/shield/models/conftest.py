import pytest

from shield import PrismModel


@pytest.fixture
def prism(tmp_path):
    def load(text, **constants):
        (path := tmp_path / "model.nm").write_text(text)
        return PrismModel(path, constants)

    return load
