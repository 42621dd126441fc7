"""What the plots draw."""

import io

import numpy as np
import pytest
from scipy import stats
from support import QUARTERLY, assert_close

import moonpfd
from moonpfd import YEAR, Channel, ProofTest, Series, assess

pyplot = pytest.importorskip("matplotlib.pyplot")


def test_the_sawtooths_edges_are_exact():
    channel = Channel(1e-5, [ProofTest(2190, 0.6), ProofTest(YEAR)])
    _, axes = pyplot.subplots(2)
    assert moonpfd.plot_pfd(assess(channel, YEAR), axes[0]) is axes[0]
    assert moonpfd.plot_schedules(1, 1, 1e-5, {"a": QUARTERLY}, 0.6, ax=axes[1]) is axes[1]
    for ax in axes:
        (t, pfd), (_, average) = (line.get_data() for line in ax.lines)
        assert_close(
            pfd[t == 4380], -np.expm1(-1e-5 * np.array([4380 - 0.6 * 2190, 0.4 * 4380])), 1e-13
        )
        assert_close(average, [moonpfd.pfd_avg(1, 1, 1e-5, QUARTERLY, 0.6)] * 2, 1e-12)
        assert "SIL 2" in [text.get_text() for text in ax.texts]


def test_names_stay_text():
    name = r"_$\notacommand$"
    found = assess(Series(Channel(1e-6, name=name), Channel(3e-6, name="b"), name=name), YEAR)
    curve, bars = moonpfd.plot_pfd(found), moonpfd.plot_contributions(found)
    for ax in (curve, bars):
        ax.figure.savefig(io.BytesIO())
    assert "notacommand" in curve.get_legend().get_texts()[0].get_text()
    assert_close(
        [bar.get_width() for bar in bars.patches], [3e-6 * YEAR / 2, 1e-6 * YEAR / 2], 0.01
    )


def test_a_pfd_of_zero_can_be_drawn():
    for plot in (moonpfd.plot_pfd, moonpfd.plot_contributions):
        image = io.BytesIO()
        plot(assess(Channel(0), YEAR)).figure.savefig(image)
        assert image.getvalue()


def test_sil_contours_lie_on_the_limits():
    pytest.importorskip("xarray")
    grid = moonpfd.sweep(
        architecture="1oo1", rate=np.geomspace(1e-8, 1e-6, 99), interval=np.linspace(4e3, 2e4, 99)
    )
    ax = moonpfd.plot_sweep(grid)
    for limit, contour in zip([1e-4, 1e-3], ax.collections[1].get_paths(), strict=True):
        interval, rate = contour.vertices.T
        assert_close(rate * interval / 2, np.full(len(rate), limit), 2e-3)


def test_a_heat_map_needs_two_dimensions():
    pytest.importorskip("xarray")
    grid = moonpfd.sweep(architecture=["1oo1", "1oo2"], rate=[1e-7, 1e-5], interval=[4380, 8760])
    with pytest.raises(ValueError, match="two dimensions"):
        moonpfd.plot_sweep(grid)
    ax = moonpfd.plot_sweep(grid.sel(interval=8760))
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["1oo1", "1oo2"]


def test_the_plots_of_a_study():
    test = ProofTest(moonpfd.Parameter("every", YEAR), cost=100)
    study = moonpfd.Study(moonpfd.Vote(1, [Channel(moonpfd.Parameter("$rate", 1e-6), [test])] * 2))
    figure, (tornado, histogram, front, heat) = pyplot.subplots(4)
    moonpfd.plot_tornado(study.sensitivity(), tornado)
    assert_close([bar.get_width() for bar in tornado.patches], [2, 2], 0.01)
    moonpfd.plot_uncertainty(study.uncertainty({"$rate": stats.lognorm(1, scale=1e-6)}), histogram)
    assert "SIL 3" in [text.get_text() for text in histogram.texts]
    designs = study.front({"every": [YEAR, 2 * YEAR]})
    moonpfd.plot_front(designs, front)
    assert list(front.lines[0].get_ydata()) == [design.pfd_avg for design in designs]
    moonpfd.plot_sweep(study.sweep({"$rate": [1e-7, 1e-6, 1e-5], "every": [4380, 8760]}), heat)
    figure.savefig(io.BytesIO())
