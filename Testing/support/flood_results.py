"""The results of a flood as RockCT 0.2 wrote them, made without scans."""

import json

PORE_ML = 20.0
STAGE_MINUTES = 100.0


def write_old_flood(folder, so, *, fluids=None, rate_ml_min=0.4, **summary):
    """`so` is the oil saturation at the start and at each stage's end. Recovery restarts there."""
    fluids = fluids or ["water"] * (len(so) - 1)
    stages = []
    lines = ["minutes,pore_volumes,mean_so,recovery_percent,stage,injected_ml"]
    for index, fluid in enumerate(fluids):
        before, after, start = so[index], so[index + 1], index * STAGE_MINUTES
        stages.append(
            {
                "fluid": fluid,
                "start_minutes": start,
                "start_so": before,
                "end_so": after,
                "is_settled": True,
                "has_broken_through": True,
                "breakthrough_minutes": start + 20,
                "breakthrough_pore_volumes": rate_ml_min and rate_ml_min * 20 / PORE_ML,
            }
        )
        scans = [(STAGE_MINUTES / 4, (before + after) / 2), (STAGE_MINUTES, after)]
        for minutes, mean_so in scans if index else [(0, before), *scans]:
            volumes = rate_ml_min * minutes / PORE_ML if rate_ml_min else ""
            recovery = 100 * (1 - mean_so / before) if fluid == "water" else ""
            cells = (
                start + minutes,
                volumes,
                mean_so,
                recovery,
                index + 1,
                volumes and volumes * PORE_ML,
            )
            lines.append(",".join(map(str, cells)))
    content = {
        "format": 1,
        "job": "flood",
        "rockct_version": "0.2.0",
        "name": "plug",
        "displaced_fluid": "oil",
        "porosity": 0.2,
        "pore_ml": PORE_ML,
        "residual_oil": so[-1] if fluids else None,
        "recovery_percent": 100 * (1 - so[-1] / so[-2]) if fluids else None,
        "stages": stages,
        "warnings": [],
        "files": ["series.csv"],
    }
    folder.mkdir(parents=True)
    (folder / "series.csv").write_text("\n".join(lines) + "\n")
    (folder / "summary.json").write_text(json.dumps(content | summary))
    return folder
