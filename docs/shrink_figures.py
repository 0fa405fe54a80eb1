"""Renew docs/gallery from a results folder: python docs/shrink_figures.py results"""

import sys
from pathlib import Path

from PIL import Image

WIDTH, COLOURS = 1100, 96
# What the commands of the README and the tutorial draw, and its name in the gallery.
OF_THE_MANUAL = {
    "cell/fit.png": "readme_fit.png",
    "window.png": "tutorial_window.png",
    "firing/fit.png": "tutorial_fit.png",
}

results = Path(sys.argv[1])
names = {source: source.name for source in results.glob("*/*fig*.png")}
names |= {results / file: name for file, name in OF_THE_MANUAL.items() if (results / file).exists()}
for source, name in names.items():
    image = Image.open(source).convert("RGB")
    image.thumbnail((WIDTH, 4 * WIDTH), Image.Resampling.LANCZOS)
    small = image.quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    small.save(Path(__file__).parent / "gallery" / name, optimize=True)
