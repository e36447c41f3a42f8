import io
import subprocess
import sys

import numpy as np
from matplotlib.image import imread

from analysis.report.html_pictures import _as_png


def test_a_report_begins_without_what_only_drawing_needs():
    code = "import sys, analysis.report.analyze; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"matplotlib.axes", "matplotlib.text", "fontTools"} & set(loaded.split())


def test_the_first_screens_picture_is_a_png_of_its_pixels():
    pixels = np.random.default_rng(0).integers(0, 256, (5, 7, 3), np.uint8)
    assert ((255 * imread(io.BytesIO(_as_png(pixels)))).round() == pixels).all()
