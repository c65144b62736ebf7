"""What is asked at the start of a run, and the sequences that may take its points."""

import contextlib
import re
from dataclasses import dataclass
from pathlib import Path

from rig._errors import InputError
from rig._setup.copying import shipped_sequences
from rig._setup.files import read_document, shelf
from rig._setup.rig import Rig
from rig._setup.units import parse_unit, split_quantity

_MOST_CHANGE = 4.0


@dataclass(frozen=True)
class Details:
    """All as typed. A size that is left empty is the rig file's."""

    operator: str = ""
    machine: str = ""
    impeller_diameter: str = ""
    blades: str = ""
    orifice_bore: str = ""
    notes: str = ""

    def labels(self, rig: Rig) -> dict[str, float | str]:
        labels: dict[str, float | str] = {
            name: text for name in ("machine", "blades") if (text := getattr(self, name).strip())
        }
        for name in ("impeller_diameter", "orifice_bore"):
            if text := getattr(self, name).strip():
                try:
                    labels[name] = _size(text, stated_sizes(rig).get(name))
                except InputError as error:
                    raise InputError(f"{name.replace('_', ' ')}: {error}") from None
        rig.bench(labels)
        return labels


def stated_sizes(rig: Rig) -> dict[str, float]:
    """The rig file's impeller and orifice plate, in metres, where it has them."""
    bench = rig.bench()
    sizes = {"orifice_bore": bench.orifice.bore} if bench.orifice else {}
    if "impeller_diameter" in bench.constants:
        sizes["impeller_diameter"] = bench.constants["impeller_diameter"]
    return sizes


def _size(text: str, stated: float | None) -> float:
    number, unit = split_quantity(text)
    size = parse_unit(unit or "mm", "length").to_si(number)
    low, high = (stated / _MOST_CHANGE, stated * _MOST_CHANGE) if stated else (0.005, 20.0)
    if not low <= size <= high:
        raise InputError(f"{size * 1e3:g} mm is not between {low * 1e3:g} and {high * 1e3:g} mm")
    return size


def sequences_for(rig: Rig) -> dict[str, Path]:
    """The sequence files beside the rig file, then the shipped ones that are written for it."""
    found: dict[str, Path] = {}
    file = Path(rig.document.place)
    for path in sorted(file.parent.glob("*.toml")) if file.is_file() else ():
        with contextlib.suppress(InputError):
            if re.search(r"^\s*(\[\[\s*sweep|sweep\s*=)", read_document(path).text, re.M):
                found[path.stem] = path
    for name in shipped_sequences(rig.name):
        found.setdefault(name, shelf("sequences") / f"{name}.toml")
    return found
