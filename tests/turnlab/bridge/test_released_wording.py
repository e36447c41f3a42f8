"""A study's edited wording reads as it did after turnlab is upgraded."""

import pytest
import requests

from tests.support.server import LabServer
from tests.turnlab.bridge.test_formats import unpack


@pytest.mark.slow
@pytest.mark.parametrize(("version", "shown"), [(1, "Our *own* text"), (2, "Our <em>own</em> text")])
def test_a_file_without_a_header_is_markdown_unless_its_study_is_older(tmp_path, version, shown):
    study = unpack(tmp_path / "study", version)
    (study / "wording").mkdir()
    (study / "wording" / "route_choice.en.toml").write_text('[consent]\ntext = "Our *own* text"', "utf-8")
    with LabServer(study) as lab:
        assert shown in requests.get(lab.create().links[0]).text
