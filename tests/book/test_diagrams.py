"""The pictures of a case show all of its devices."""

import matplotlib.pyplot as plt

import hubrepro
from hubrepro.book.diagrams import _mark_devices


def test_a_boiler_is_drawn_at_its_bus_with_or_without_a_chp_unit():
    figure, axes = plt.subplots()
    places = {f"bus{number}": (number, 0) for number in range(1, 34)}
    _mark_devices(axes, hubrepro.load_case("microgrid-recovered"), places)
    plt.close(figure)
    [first] = [mark for mark in axes.collections if mark.get_label() == "boiler"]
    boilers = [m for m in axes.collections if (m.get_facecolor() == first.get_facecolor()).all()]
    buses = sorted(int(mark.get_offsets()[0, 0]) for mark in boilers)
    assert buses == [2, 3, 4, 7, 8, 14, 24, 25, 29, 30, 31, 32]
