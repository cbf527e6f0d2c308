"""The part of RockStatic's logic that chooses what a log rests on."""

from collections.abc import Sequence
from pathlib import Path

from rockct.errors import InputError
from rockct.jobs.profile.summary import ProfileSummary
from rockct.jobs.static import tasks
from rockct.jobs.static.correction import CORRECTION_FILE, CorrectionSummary
from rockct.panel.logic import ModuleLogic
from rockct.panel.worker import in_child
from rockct.progress import Steps, finish


class CalibrationLogic(ModuleLogic):
    """Scanner profiles, plugs, laboratory corrections and minerals."""

    def setProfile(self, path: str | Path | None) -> None:
        """Calibrate with a profile.toml, or with None on the rods."""
        self.parameters.update(profile=_absolute(path))

    def setPlugs(
        self, path: str | Path | None, columns: Sequence[str] = (), shift: float | None = None
    ) -> None:
        """Anchor density to a table of plugs. The columns and the shift are sought unless given."""
        self.parameters.update(plugs=_absolute(path), plug_columns=columns, plug_shift=shift)

    def setMinerals(self, *names: str) -> None:
        """Solve porosity for these minerals and the fluid, or with none go by lithology."""
        self.parameters.update(minerals=names)

    def setRegister(self, register: bool) -> None:
        """Whether to align the two energies before measuring."""
        self.parameters.update(register=register)

    def fitProfile(self, standards: str | Path | None = None) -> ProfileSummary:
        return finish(self.fitProfileSteps(standards))

    def fitProfileSteps(self, standards: str | Path | None = None) -> Steps[ProfileSummary]:
        """Fit a profile into a folder beside its standards.toml, use it, and return its summary."""
        if not (listing := _absolute(standards or self.parameters["profileStandardsPath"])):
            raise InputError("Choose the standards.toml that lists the standards' scans first.")
        out = listing.parent / f"{listing.stem}-profile"
        with self._working() as folder:
            found = yield from in_child(
                folder, tasks.fit_profile, standards=str(listing), out=str(out)
            )
        self.parameters.update(profile=found["profile"], profileStandardsPath=listing)
        return found["summary"]

    def fitCorrectionSteps(self) -> Steps[CorrectionSummary]:
        """Fit the standards, taken as logged with the present settings, and use the result."""
        if not self.parameters["standardsPath"]:
            raise InputError("Choose the table of standard rocks first.")
        table, chosen = Path(self.parameters["standardsPath"]), self.parameters.settings
        out = table.with_name(f"{table.stem}-correction")
        settings = {
            "standards": str(table),
            "method": chosen.method,
            "beam_hardening": chosen.corrects_hardening,
        }
        with self._working() as folder:
            summary = yield from in_child(
                folder, tasks.fit_correction, settings=settings, out=str(out)
            )
        self.parameters.update(correction=out / CORRECTION_FILE)
        return summary

    def _calibrationEdits(self) -> list[float]:
        """When the calibration's files were written. A profile fitted again keeps its path."""
        chosen = (self.parameters[name] for name in ("profile", "plugs", "correction"))
        paths = map(Path, filter(None, chosen))
        return [path.stat().st_mtime for path in paths if path.is_file()]


def _absolute(path: str | Path | None) -> Path | None:
    return Path(path).expanduser().resolve() if path else None
