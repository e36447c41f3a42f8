import pandas as pd
import pytest


@pytest.fixture
def saved(tmp_path):
    """Writes a table, text or bytes, and gives the path."""

    def save(content, name="data.csv", **options):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False, lineterminator="\n", **options)
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
