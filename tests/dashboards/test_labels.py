import numpy as np

from dashboards.charts.labels import Labels, beside
from dashboards.charts.marks import Axis


def placed(pixels):
    """Three points in a row, a metre apart, with a line just above and one just below."""
    points = [np.array([x, 0.0]) for x in (4, 5, 6)]
    labels = Labels(Axis("", 0, 10), np.full(2, pixels), points)
    labels.keep_off([np.array([[0, y], [10, y]]) for y in (-13 / pixels, 13 / pixels)], 2)
    for name, point in zip("ABC", points, strict=True):
        labels.place([f"{name} 12.5 mm", name], beside(point))
    return {text: mark.align for mark in labels.marks() for text in mark.texts}


def test_a_label_is_shortened_or_left_out_before_it_covers_anything():
    assert placed(15) == {"A": "right", "C": "left"}
    assert placed(100) == {"A 12.5 mm": "left", "B 12.5 mm": "left", "C 12.5 mm": "left"}
