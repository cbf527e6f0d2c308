"""Renew the manual's pictures of reports, from the figures that its own examples write.

`make report-pictures` runs this.
"""

import tempfile
from pathlib import Path

from PIL import Image

from support.manual import CHECKOUT, DEMO, EXAMPLES, Example, run_example

FIGURES = {
    "report-comparison.png": "comparison/pair-1.png",
    "report-core-log.png": "log/log.png",
    "report-core-regions.png": "log/regions.png",
    "report-crossplot.png": "log/crossplot.png",
    "report-drainage.png": "drained/capillary-pressure.png",
    "report-drainage-kr.png": "drained/relative-permeability.png",
    "report-flood.png": "flood/profiles.png",
    "report-flood-comparison.png": "compared/recovery.png",
    "report-permeability.png": "flow/flow.png",
    "report-plugs.png": "anchored/anchor.png",
    "report-profile.png": "scanner/cups.png",
    "report-relperm.png": "curves/curves.png",
    "report-segmentation.png": "segmented/segmentation.png",
    "report-thin-section.jpg": "thin/001-simulated_1515p10x000-overlay.jpg",
    "report-well.png": "well/log.png",
    "report-well-log.png": "wireline/log.png",
}
"""Each picture in docs/images, and the file that a worked example writes for it."""
PHOTOGRAPH_PX = 1000
IN_FULL_COLOUR = {"report-flood.png"}
"""A palette would turn this map's smooth shades into stripes, which would look like data."""


def save_small(figure, picture):
    """Save a figure in few bytes, since the repository keeps every version of it."""
    with Image.open(figure) as image:
        if picture.suffix == ".jpg":
            image.thumbnail((PHOTOGRAPH_PX, PHOTOGRAPH_PX))
            image.save(picture)
        elif picture.name in IN_FULL_COLOUR:
            image.save(picture, optimize=True)
        else:
            # This method keeps the rare colours, which are those of thin lines and markers.
            in_palette = image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
            in_palette.save(picture, optimize=True)


def renew_pictures(folder):
    """Run the demo and the worked examples in the folder, and save their figures in the manual."""
    worked = [example for example in EXAMPLES if example.is_command and example.quoted]
    for example in (Example("", DEMO), *worked):
        print(example.code, flush=True)
        print(run_example(example, folder))
    for name, figure in FIGURES.items():
        save_small(folder / figure, CHECKOUT / "docs" / "images" / name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        renew_pictures(Path(scratch))
