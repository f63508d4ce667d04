"""Writes fluids.bin and CREDITS.md beside this script, from the coefficients that CoolProp 8.1 carries.

    pip install CoolProp==8.1.0 numpy scipy && python properties/data/convert.py

The file is a list of fluids, and a fluid is a list of arrays of little-endian doubles. An entry of either list is a
byte for the length of its name, the name, four bytes for the length of its content, and the content. An array holds
rows, whose columns are those of the type in `../src` that reads it. All is in SI, and per kilogram.
"""

import json
import math
import re
import struct
from collections.abc import Callable, Iterator
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import numpy as np
from CoolProp import CoolProp
from scipy.optimize import brentq

Json = dict[str, Any]
Rows = list[list[float]]

FLUIDS = [
    "Water",
    "Air",
    "Nitrogen",
    "Oxygen",
    "Hydrogen",
    "Helium",
    "Argon",
    "CarbonDioxide",
    "Ammonia",
    "Methane",
    "Ethane",
    "Propane",
    "Butane",
    "Isobutane",
    "Pentane",
    "Toluene",
    "Ethanol",
    "R22",
    "R32",
    "R134a",
    "R245fa",
    "R1234yf",
    "R410A",
]
DEGREE = 12
# A blend's dome is cut at this part of its critical pressure, above which its published lines cross.
BLEND_TOP = 0.999


def columns(term: Json, names: str) -> Rows:
    return [[term[name][at] if name in term else 0 for name in names.split()] for at in range(len(term["n"]))]


def residual(equation: Json) -> dict[str, Rows]:
    arrays: dict[str, Rows] = {"power": [], "gaussian": [], "associating": [], "singular": []}
    forms = {
        "Power": ("power", "n d t l"),
        "Gaussian": ("gaussian", "n d t eta epsilon beta gamma"),
        "GaoB": ("associating", "n d t eta epsilon beta gamma b"),
        "NonAnalytic": ("singular", "n a b beta A B C D"),
    }
    for term in equation["alphar"]:
        array, names = forms[term["type"].removeprefix("ResidualHelmholtz")]
        assert {key for key in term if not key.startswith("_")} == {"type", *names.split()}, term
        arrays[array] += columns(term, names)
    return arrays


def ideal(equation: Json) -> dict[str, Rows]:
    """As a sum of n tau^t, a multiple of ln(tau), and a sum of n ln(c + d exp(theta tau))."""
    powers: Rows = []
    modes: Rows = []
    logarithm = 0.0
    for term in equation["alpha0"]:
        match term["type"].removeprefix("IdealGasHelmholtz"):
            case "Lead" | "EnthalpyEntropyOffset":
                powers += [[term["a1"], 0], [term["a2"], 1]]
            case "LogTau":
                logarithm += term["a"]
            case "Power":
                powers += columns(term, "n t")
            case "PlanckEinstein":
                modes += [[n, -t, 1, -1] for n, t in columns(term, "n t")]
            case "PlanckEinsteinFunctionT":
                modes += [[n, -v / term["Tcrit"], 1, -1] for n, v in columns(term, "n v")]
            case "PlanckEinsteinGeneralized":
                modes += columns(term, "n t c d")
            case "CP0Constant":
                c, tau = term["cp_over_R"], term["Tc"] / term["T0"]
                powers += [[c - c * math.log(tau), 0], [-c / tau, 1]]
                logarithm += c
            case "CP0PolyT":
                critical, zero = term["Tc"], term["T0"]
                for c, t in zip(term["c"], term["t"], strict=True):
                    powers += [[-c * critical**t / (t * (t + 1)), -t], [c * zero**t / t, 0]]
                    powers += [[-c * zero ** (t + 1) / (critical * (t + 1)), 1]]
            case other:
                raise ValueError(other)
    return {"ideal_power": powers, "ideal_logarithm": [[logarithm]], "ideal_mode": modes}


def melting(line: Json, lowest: float) -> Rows:
    """Terms of a (T / T0 - shift)^t, each with the temperature from which its piece holds."""
    rows: Rows = []
    for part in (part for part in line.get("parts", []) if part["T_max"] > lowest):
        if line["type"] == "Simon":
            terms = [(part["a"], part["c"])]
        else:
            terms = [(part["p_0"] * a, t) for a, t in zip(part["a"], part["t"], strict=True)]
        shift = float(line["type"] == "polynomial_in_Theta")
        constant = part["p_0"] - (1 - shift) * sum(a for a, _ in terms)
        start = part["T_min"] if rows else 0
        rows += [[start, a, part["T_0"], shift, t] for a, t in [(constant, 0), *terms]]
    return rows


def chebyshev(function: Callable[[float], float], low: float, high: float) -> Iterator[list[float]]:
    """Halves the range until each series has converged to what rounding allows."""
    nodes = np.polynomial.chebyshev.chebpts2(DEGREE + 1)
    values = [function((low + high + node * (high - low)) / 2) for node in nodes]
    series = np.polynomial.chebyshev.chebfit(nodes, values, DEGREE)
    if max(abs(series[-2:])) < 2e-14 * min(values) or high - low < 0.002 * low:
        yield [low, high, *series]
    else:
        yield from chebyshev(function, low, (low + high) / 2)
        yield from chebyshev(function, (low + high) / 2, high)


def pure_dome(name: str, curves: Json, molar_mass: float) -> dict[str, Rows]:
    """The densities are CoolProp's series. Its pressure has as few as four digits near a triple point, so that is
    fitted again, to the equation's pressure in the vapour."""
    saturated, vapour = CoolProp.AbstractState("HEOS", name), CoolProp.AbstractState("HEOS", name)
    vapour.specify_phase(CoolProp.iphase_gas)

    def pieces(key: str) -> Rows:
        return [[piece["xmin"], piece["xmax"], *(c * molar_mass for c in piece["coef"])] for piece in curves[key]]

    def pressure(t: float) -> float:
        saturated.update(CoolProp.QT_INPUTS, 1, min(t, saturated.T_critical()))
        vapour.update(CoolProp.DmolarT_INPUTS, saturated.rhomolar(), t)
        return float(vapour.p())

    return {
        "pressure": [own for low, high, *_ in pieces("jexpansions_p") for own in chebyshev(pressure, low, high)],
        "liquid": pieces("jexpansions_rhoL"),
        "vapour": pieces("jexpansions_rhoV"),
    }


def blend_dome(name: str, lines: Json, lowest: float) -> dict[str, Rows]:
    """The published bubble and dew lines, with the equation's densities on them, by the bubble temperature."""
    state, top = CoolProp.AbstractState("HEOS", name), lines["pL"]["T_r"]
    state.specify_phase(CoolProp.iphase_gas)

    def root(function: Callable[[float], float], low: float, high: float) -> float:
        return float(brentq(function, low, high, xtol=1e-300, rtol=1e-15))

    def line(side: str, t: float) -> float:
        total = sum(n * (1 - t / top) ** power for n, power in columns(lines[side], "n t"))
        return float(lines[side]["reducing_value"] * math.exp(top / t * total))

    def dew(t: float) -> float:
        return root(lambda own: line("pV", own) - line("pL", t), t, top)

    def density(p: float, t: float, start: float, factor: float) -> float:
        def excess(rho: float) -> float:
            state.update(CoolProp.DmassT_INPUTS, rho, t)
            return float(state.p() - p)

        while excess(start) * excess(start * factor) > 0:
            start *= factor
        return root(excess, start, start * factor)

    highest = root(lambda t: line("pL", t) - BLEND_TOP * lines["pL"]["reducing_value"], lowest, top)
    dense = 3.5 * state.rhomass_reducing()
    curves: dict[str, Callable[[float], float]] = {
        "pressure": lambda t: line("pL", t),
        "liquid": lambda t: density(line("pL", t), t, dense, 0.99),
        "vapour": lambda t: density(line("pL", t), dew(t), 0.1, 1.01),
        "dew": dew,
    }
    return {key: list(chebyshev(curve, lowest, highest)) for key, curve in curves.items()}


def arrays(name: str, fluid: Json) -> dict[str, Rows]:
    equation, lines = fluid["EOS"][0], fluid["ANCILLARIES"]
    mass, reducing = equation["molar_mass"], equation["STATES"]["reducing"]
    if equation["pseudo_pure"]:
        dome = blend_dome(name, lines, equation["Ttriple"])
    else:
        dome = pure_dome(name, equation["SUPERANCILLARY"], mass)
    assert all(len(piece) == DEGREE + 3 for curve in dome.values() for piece in curve)
    return {
        "constants": [
            [equation["gas_constant"] / mass, mass, reducing["T"], reducing["rhomolar"] * mass, reducing["p"]]
        ],
        "highest": [[equation["T_max"], equation["p_max"]]],
        "melting": melting(lines.get("melting_line", {}), dome["pressure"][0][0]),
        **residual(equation),
        **ideal(equation),
        **dome,
    }


def entry(name: str, content: bytes) -> bytes:
    return bytes([len(name)]) + name.encode() + struct.pack("<I", len(content)) + content


def citation(key: str) -> str:
    library = resources.files("CoolProp").joinpath("CoolPropBibTeXLibrary.bib").read_text(encoding="utf-8")
    record = library.split("{" + key + ",")[1].split("\n@")[0]
    fields = {name.lower(): text for name, text in re.findall(r"(\w+)\s*=\s*[{\"](.*)[}\"]", record)}
    authors = re.sub(r"\\v ?|[{}]|\\[\"'.~`^]|\\(?=\w)|,? Jr\.", "", fields["author"]).split(" and ")
    surnames = [author.split(",")[0] if "," in author else author.split()[-1] for author in authors]
    place = f"doi:{fields['doi']}" if "doi" in fields else fields.get("journal", fields.get("institution", ""))
    return f"{', '.join(surnames)} ({fields['year']}), {place}".rstrip(", ").replace(", {IAPWS}", "")


def credits(fluids: dict[str, Json]) -> str:
    def papers(part: Json | list[Json], field: str) -> str:
        keys = (part[0] if isinstance(part, list) else part).get(field, "")
        return "; ".join(citation(key) for key in keys.split(",") if key)

    def row(name: str, fluid: Json) -> str:
        has_transport = name in ["Water", "Air", "Nitrogen", "CarbonDioxide", "Ammonia", "Propane", "R134a"]
        transport: list[Json] = [
            fluid["TRANSPORT"][key] if has_transport else {} for key in ("viscosity", "conductivity")
        ]
        others = [papers(part, "BibTeX") for part in [fluid["ANCILLARIES"].get("melting_line", {}), *transport]]
        return f"| {' | '.join([name, papers(fluid['EOS'], 'BibTeX_EOS'), *others])} |\n"

    return (
        "# Sources of the fluid data\n\nWritten by `convert.py`. The coefficients are those of these papers, as "
        f"CoolProp {CoolProp.get_global_param_string('version')} carries them\n"
        f"({citation('Bell-IECR-2014')}). The saturated densities of the pure fluids are its series too.\n\n"
        "| fluid | equation of state | melting line | viscosity | conductivity |\n| --- | --- | --- | --- | --- |\n"
        + "".join(row(name, fluid) for name, fluid in fluids.items())
        + f"\n## CoolProp's notice\n\n```text\n{metadata.distribution('CoolProp').read_text('licenses/LICENSE')}```\n"
    )


def main() -> None:
    fluids = {name: json.loads(CoolProp.get_fluid_param_string(name, "JSON"))[0] for name in FLUIDS}

    def packed(name: str) -> bytes:
        return b"".join(entry(key, np.array(rows, "<f8").tobytes()) for key, rows in arrays(name, fluids[name]).items())

    Path(__file__).with_name("fluids.bin").write_bytes(b"".join(entry(name, packed(name)) for name in FLUIDS))
    Path(__file__).with_name("CREDITS.md").write_text(credits(fluids), encoding="utf-8")


if __name__ == "__main__":
    main()
