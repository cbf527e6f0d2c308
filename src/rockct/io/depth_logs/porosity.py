"""Know a column of porosity by its name, and whether it is in per cent or a fraction."""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from rockct.io.cells import counted
from rockct.io.depth_logs.log import Column
from rockct.io.depth_logs.table_layout import name_parts
from rockct.io.headings import is_unit
from rockct.io.tables import plain_words
from rockct.volume import FloatArray

PorosityUnit = Literal["percent", "fraction"]

UNUSUAL_POROSITY, UNUSUAL_SHARE = 0.5, 0.25
"""Few rocks are half pores. Where a quarter of the values would be, the unit is in doubt."""
CLEAR_OF_ZERO = 0.02
"""Measured porosities come down to zero by degrees. One that lies this far below all the others
is more likely a mark for no value."""
LARGEST_FRACTION, LEAST_MIXED = 0.5, 3
"""In a column of per cent, this many values at or below that fraction suggest two units."""

_POROSITY = re.compile(
    r"\w*poros\w*|porøs\w*|(core|log|[a-z]{0,3})(phi|por)([a-z]{0,3}|core|log)\d*|[φøɸ∅][a-z]{0,3}|"
    r"пористост\w+|кп[оэ]?|\w*孔隙[度率]\w*"
)
_NO_POROSITY = re.compile(r"\w*(pores?|ports?|phic|phide|phite|phile)|vapor|poros|porc|porous")
_ABOUT_POROSITY = re.compile(
    r"(phi|por)\w?_?(sd|err)|"
    r"class|type|tipo|flag|cutoff|sd|std|stdev|err|error|uncertainty|fractures?|microfractures?|"
    r"perm\w*|k|size|sorting|ratio|phiz|z|normali[sz]ed|rqi|fzi|sw|method|diff\w*|ciento|cm3"
)
_OTHER_QUANTITY = re.compile(
    r"\w*perm\w*|c?k[a-z]{0,4}\d*|\w*rho\w*|\w*dens\w*|z?den|c?gdv?|bd|\u03c1\w*|\w*gr|gamma|"
    r"cali?\w*|"
    r"c?s[wog]\w{0,3}|sat\w*|v(sh|cl)\w*|shale|clay|arcilla|quartz|dolomite|cement|toc|pef?|dt\w*|"
    r"r[tw]|res\w*|ild|ll[ds]|sp|v[ps]|vel\w*|temp\w*|press\w*|length|diam\w*|weight|mass|"
    r"vol(ume)?|area|pores?|thick\w*|facies|lith\w*|net|grain|water|oil|ucs|ff|frf|"
    r"прониц\w+|плотн\w+|кпр|\w*(渗透率|密度|饱和度)\w*"
)
_LABEL = re.compile(
    r"sample|muestra|plug|core|box|run|n[or]?|num|number|id|index|unnamed|zone|unit|layer|x|y|"
    r"date|year|images?|count"
)
_PERCENT = {"pu", "percent", "percnt", "perc", "pct", "pc", "porcentaje", "ciento"}
_FRACTION = re.compile(r"\b(v v|frac|fraction|fraccion|dec|decp|decimal|cfcf|д ед|доли)\b")
_VOLUME_RATIO = re.compile(r"(c?m3|ft3|cc|vol) \1")


def is_porosity(column: Column) -> bool:
    """Whether a column's name is a porosity's, and its unit does not say otherwise."""
    words = name_parts(column.name)
    # Alone, the Spanish "por" is a porosity; between other words it is "by" or "per".
    words = [word for n, word in enumerate(words) if word != "por" or not 1 < n < len(words) - 1]
    is_named = any(_POROSITY.fullmatch(word) and not _NO_POROSITY.fullmatch(word) for word in words)
    return (
        (is_named or "∅" in column.name)
        and not any(map(_ABOUT_POROSITY.fullmatch, words))
        and not has_other_unit(column)
    )


def is_other_quantity(column: Column) -> bool:
    """Whether its name or its unit shows a measurement that is no porosity."""
    words = name_parts(column.name)
    is_named = any(_OTHER_QUANTITY.fullmatch(w) or _ABOUT_POROSITY.fullmatch(w) for w in words)
    return not is_porosity(column) and (is_named or has_other_unit(column))


def is_label(column: Column) -> bool:
    """Whether it numbers or counts the samples."""
    return all(map(_LABEL.fullmatch, name_parts(column.name)))


def has_other_unit(column: Column) -> bool:
    return is_unit(column.unit) and not _unit_in(column.unit)


def stated_unit(column: Column) -> PorosityUnit | None:
    return _unit_in(column.unit) or _unit_in(column.name)


def is_unusually_porous(fractions: FloatArray) -> bool:
    """Whether so many values are over half pores that their unit is in doubt."""
    known = fractions[np.isfinite(fractions)]
    return bool(known.size) and bool(np.mean(known > UNUSUAL_POROSITY) > UNUSUAL_SHARE)


def odd_values(fractions: FloatArray, unit: PorosityUnit) -> Iterator[str]:
    """Doubts about values that are possible, but look like marks or like another unit."""
    known, scale = fractions[np.isfinite(fractions)], 100 if unit == "percent" else 1
    marks, rest = known[known <= 0], known[known > 0]
    if len(np.unique(marks)) == 1 and len(rest) and rest.min() > CLEAR_OF_ZERO:
        yield (
            f"has {counted(len(marks), 'value')} of {marks[0] * scale:g}, far below the others, "
            "which may be a mark for 'not measured'. If so, empty those cells."
        )
    if unit == "percent":
        is_small = rest * 100 <= LARGEST_FRACTION
        small, large = rest[is_small], rest[~is_small]
        if min(len(small), len(large)) >= LEAST_MIXED and large.min() > CLEAR_OF_ZERO:
            yield (
                f"is taken in per cent, but {len(small)} of its values are at most "
                f"{small.max() * 100:g} and the others at least {large.min() * 100:g}. If the "
                "first are fractions and not tight rock, write the column in one unit."
            )


def _unit_in(text: str) -> PorosityUnit | None:
    words = plain_words(text)
    joined = " ".join(words)
    if "%" in text or _PERCENT.intersection(words) or joined in ("p u", "per cent"):
        return "percent"
    return "fraction" if _FRACTION.search(joined) or _VOLUME_RATIO.fullmatch(joined) else None
