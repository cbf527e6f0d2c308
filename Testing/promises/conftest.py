import itertools
from contextlib import contextmanager
from unittest.mock import MagicMock

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

import rockct.jobs.well.run as well_run
import rockct.relperm.fit as relperm_fit


@pytest.fixture
def undrawn(monkeypatch):
    """Figures are not rendered, which takes most of a small run. No two files are alike."""
    numbers = itertools.count()

    def pixel(_):
        return np.array([[[*next(numbers).to_bytes(3), 255]]], np.uint8)

    monkeypatch.setattr(FigureCanvasAgg, "draw", lambda _: None)
    monkeypatch.setattr(FigureCanvasAgg, "buffer_rgba", pixel)
    monkeypatch.setattr(Image.Image, "reduce", lambda sheet, _: Image.fromarray(pixel(sheet)))


@pytest.fixture
def one_fit(monkeypatch):
    """A second run takes the first one's relative permeability, which costs seconds to fit."""
    fit_curves, fits = relperm_fit.fit_curves, []

    def fit_once(*arguments, **named):
        if not fits:
            fits.append(fit_curves(*arguments, **named))
        return fits[0]

    monkeypatch.setattr(relperm_fit, "fit_curves", fit_once)


@pytest.fixture
def no_workers(monkeypatch):
    """A well's sections are logged in this process."""

    def outcome(call):
        try:
            return call()
        except Exception as error:
            return error

    @contextmanager
    def open_here(*_):
        yield MagicMock(run=lambda calls, *_: {key: outcome(call) for key, call in calls.items()})

    monkeypatch.setattr(well_run, "open_cluster", open_here)
