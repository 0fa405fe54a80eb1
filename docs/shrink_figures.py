"""Renew docs/gallery from a results folder: python docs/shrink_figures.py results"""

import base64
import io
import re
import sys
from pathlib import Path

from PIL import Image

import fhnabc
from fhnabc.assessment.plots import new_figure, png_of, styled
from fhnabc.neuron._panels import draw_sweep
from fhnabc.neuron._prediction import prediction_of

WIDTH, COLOURS = 1100, 96
# What the commands of the manual draw, and its name in the gallery.
OF_THE_MANUAL = {
    "cell/fit.png": "cell_fit.png",
    "C060112A3/fit.png": "neuron_fit.png",
    "window.png": "tutorial_window.png",
    "cell_1/fit.png": "tutorial_fit.png",
}


def first_pictures(page: Path, count: int) -> Image.Image:
    """Set a report's first pictures side by side. They have one size."""
    encoded = re.findall(r'data:image/png;base64,([^"]+)', page.read_text("utf-8"))[:count]
    pictures = [Image.open(io.BytesIO(base64.b64decode(text))) for text in encoded]
    row = Image.new("RGB", (count * pictures[0].width, pictures[0].height), "white")
    for k, picture in enumerate(pictures):
        row.paste(picture, (k * pictures[0].width, 0))
    return row


def middle_ramp(folder: Path) -> Image.Image:
    """Draw the middle one of a neuron's ramps, and not the one that the model meets best."""
    ramps = [one for one in prediction_of(fhnabc.load_run(folder), 1).answers if one.is_ramp]
    with styled():
        figure = new_figure(9, 3.6, layout=None)
        (place,) = figure.add_gridspec(1, 1, left=0.07, right=0.98, bottom=0.12, top=0.92)
        draw_sweep(figure, place, ramps[len(ramps) // 2])
        for ax, name in zip(figure.axes, ("current", "recorded cell", "model"), strict=True):
            ax.text(0.01, 0.95, name, transform=ax.transAxes, va="top")
        return Image.open(io.BytesIO(png_of(figure, 130))).convert("RGB")


results = Path(sys.argv[1])
names = {source: source.name for source in results.glob("published/*/*fig*.png")}
names |= {results / file: name for file, name in OF_THE_MANUAL.items() if (results / file).exists()}
images = {name: Image.open(source).convert("RGB") for source, name in names.items()}
if (sheet := results / "cells/report.html").exists():
    images["tutorial_groups.png"] = first_pictures(sheet, 4)
if (neuron := results / "C060112A3").exists():
    images["readme_prediction.png"] = middle_ramp(neuron)
for name, image in images.items():
    image.thumbnail((WIDTH, 4 * WIDTH), Image.Resampling.LANCZOS)
    small = image.quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    small.save(Path(__file__).parent / "gallery" / name, optimize=True)
