"""A 12-megapixel photograph, report included, against decoding its JPEG."""

import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np
from measuring import cost_of, verdict
from PIL import Image

from rockct import ThinSectionSettings, run_thin_section
from rockct.porosity import synthetic


def main(work):
    path = work / "photograph.jpg"
    pores, grains = (np.tile(each, (3, 4)) for each in synthetic.grain_pack((1000, 1000), 0.2, 70))
    Image.fromarray(synthetic.photograph(pores, grains)).save(path, quality=92)
    settings = ThinSectionSettings(inputs=[path])
    decode = min(timeit.repeat(lambda: np.asarray(Image.open(path)), number=1, repeat=5))
    job = min(timeit.repeat(lambda: run_thin_section(settings, work / "out"), number=1, repeat=3))
    cost = cost_of("-m", "rockct", "thin-section", path, "--out", work / "out")
    print(
        f"Decoding {decode:.3f} s; the job {job:.2f} s, or {cost.seconds:.2f} s with Python's start"
    )
    verdict("Time over decoding's", job / decode, at_most=30)
    verdict("The same, with Python's start", cost.seconds / decode, at_most=30)
    verdict("Peak memory, MB", cost.peak_mb, at_most=1000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else temporary))
