"""Twelve scans of 150 slices of 512 x 512, registration included, against a plain pydicom loop."""

import sys
import tempfile
from pathlib import Path

from measuring import PLAIN_DECODE, best_costs, cost_of, verdict

from rockct.flood.synthetic import SyntheticFlood
from rockct.io.dicom_writer import write_series
from rockct.io.settings import write_settings
from rockct.jobs.flood.sample import write_sample

FLOOD = SyntheticFlood(pixels=512, field_mm=120, slices=150, step_mm=0.625)


def write_experiment(work):
    """Three references and nine timed scans."""

    def save(name, scan):
        write_series(work / name, scan, number=1, patient="plug")
        return work / name

    write_settings(write_sample(save, FLOOD), work, work, "flood")


def main(work):
    if not (work / "settings.toml").exists():
        # In a process of its own, or its memory would be counted against those timed.
        cost_of(__file__, work, "write")
    decode, job = best_costs(
        {
            "pydicom, 12 x 150 slices": ("-c", PLAIN_DECODE, work),
            "rockct flood": (
                "-m",
                "rockct",
                "flood",
                work / "settings.toml",
                "--out",
                work / "out",
            ),
        }
    ).values()
    verdict("Time over pydicom's", job.seconds / decode.seconds, at_most=8)
    verdict("Peak memory, MB", job.peak_mb, at_most=2000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(sys.argv[1] if len(sys.argv) > 1 else temporary)  # a folder keeps the scans
        if sys.argv[2:] == ["write"]:
            write_experiment(folder)
        else:
            main(folder)
