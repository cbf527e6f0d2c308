"""Recognise the minerals that a user names, in English or Spanish, or by their rock."""

from collections.abc import Sequence
from unicodedata import normalize

from rockct.errors import InputError, suggestion
from rockct.static.minerals import MINERALS, Mineral

_OTHER_NAMES = {
    "quartz": ("sand", "silica", "chert", "cuarzo", "arenisca"),
    "dolomite": ("dolostone", "dolomita"),
    "calcite": ("chalk", "calcita", "caliza"),
    "anhydrite": ("anhidrita",),
    "gypsum": ("yeso",),
    "halite": ("salt", "rock salt", "halita", "sal"),
    "feldspar": ("k feldspar", "kfeldspar", "orthoclase", "microcline", "feldespato"),
    "albite": ("plagioclase", "albita"),
    "illite": ("clay", "illita", "arcilla", "lutita"),
    "kaolinite": ("caolinita",),
    "siderite": ("siderita",),
    "pyrite": ("pirita",),
    "coal": ("kerogen", "carbon"),
}
_BY_ANY_NAME = {
    name: mineral
    for mineral in MINERALS.values()
    for name in (mineral.name, mineral.rock, *_OTHER_NAMES.get(mineral.name, ()))
}


def named_minerals(names: Sequence[str]) -> tuple[Mineral, ...]:
    """Look up one mineral or two by their names, in any case and perhaps between commas."""
    words = [word.strip() for name in names for word in name.split(",") if word.strip()]
    found = tuple(dict.fromkeys(map(_mineral, words)))
    if len(found) > 2:
        raise InputError(
            f"minerals names {len(found)}, but two energies can solve for only two and the pore "
            "fluid. Name the two commonest, or give a lithotype its grain_density under "
            "[[lithotypes]] in the settings."
        )
    return found


def _mineral(word: str) -> Mineral:
    plain = normalize("NFKD", word).encode("ascii", "ignore").decode().lower().replace("-", " ")
    if plain not in _BY_ANY_NAME:
        raise InputError(
            f"minerals names '{word}', which RockCT does not know. {suggestion(plain, MINERALS)} "
            "For another mineral, give a lithotype its grain_density under [[lithotypes]] in the "
            "settings."
        )
    return _BY_ANY_NAME[plain]
