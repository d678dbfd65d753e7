import pytest

import symepi


@pytest.fixture
def read(tmp_path):
    def load(text, suffix=".tex", **options):
        (path := tmp_path / f"paper{suffix}").write_text(text, "utf-8")
        return symepi.load(path, **options)

    return load
