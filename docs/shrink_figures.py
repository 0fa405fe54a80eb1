"""Renew docs/gallery from a results folder: python docs/shrink_figures.py results"""

import sys
from pathlib import Path

from PIL import Image

WIDTH, COLOURS = 1100, 96

for source in Path(sys.argv[1]).glob("*/*fig*.png"):
    image = Image.open(source).convert("RGB")
    image.thumbnail((WIDTH, 4 * WIDTH), Image.Resampling.LANCZOS)
    small = image.quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    small.save(Path(__file__).parent / "gallery" / source.name, optimize=True)
