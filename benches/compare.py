"""Runs nut and its peers on the same work, and prints a table. `benches/run` sets this up."""

import json
import random
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import formulas
import numpy
from measure import HERE, NUT, Row, Side, agree, amount, compared, inside, peak_bytes, peer, race, run

MILLION = 1_000_000


def cold(_: Path) -> Iterator[Row]:
    query = ["compute", "geometry", "Triangle", "a=7", "b=8", "c=9", "--find", "area", "--json"]
    ours, theirs = race(11, Side([NUT, *query], runs_per_round=21), Side(peer("triangle")))
    agree("area", json.loads(ours.output)["values"]["area"], float(theirs.output))
    yield compared("one query from a cold start", ours.seconds, "SymPy", theirs.seconds)


def inversion(folder: Path) -> Iterator[Row]:
    queries = list(formulas.queries())
    ours = inside(folder, queries)
    theirs = [json.loads(line) for line in run(peer("inversions", folder / "works.json")).output.splitlines()]
    for query, own, other in zip(queries, ours, theirs, strict=True):
        point = {**dict(query["givens"]), query["goal"]: own["value"]}
        agree(query["law"], formulas.value(query["law"], point), point["y"])
        if not any(abs(root / own["value"] - 1) < 1e-6 for root in other["roots"]):
            sys.exit(f"{query['law']}: nut has {query['goal']} = {own['value']}, and the peer {other['roots']}")
    times = [statistics.median(one["first"] for one in side) for side in (ours, theirs)]
    yield compared(f"first inversion, median of {len(queries)}", times[0], "SymPy", times[1])


def chain(folder: Path) -> Iterator[Row]:
    sizes, sides = (10_000, 100_000), []
    for size in sizes:
        laws = [f"    v{at + 1} = v{at} + {at % 5 + 1};\n" for at in range(size)]
        random.Random(1).shuffle(laws)
        names = "".join(f"    v{at}: num;\n" for at in range(size + 1))
        source = folder / f"chain{size}.nut"
        source.write_text(f"class Chain {{\n  var\n{names}  rel\n{''.join(laws)}}}\n")
        sides.append(Side([NUT, "compute", source, "Chain", f"v{size}=0", "--find", "v0"]))
    small, large = race(21, *sides)
    for size, done in zip(sizes, (small, large), strict=True):
        agree("v0", float(done.output.split("=")[1]), -3 * size)
    yield compared("100,000 shuffled equations", large.seconds, "10,000", small.seconds)
    yield amount("the same, memory", peak_bytes(sides[1].command) / 1e6, "MB")


def coupled(folder: Path) -> Iterator[Row]:
    """Broyden's tridiagonal system."""
    size = 10_000
    names = ["0", *(f"x{at}" for at in range(1, size + 1)), "0"]
    laws = "".join(f"(3 - 2 * {x}) * {x} - {u} - 2 * {w} + 1 = 0;\n" for u, x, w in zip(names, names[1:], names[2:]))
    guesses = "".join(f"{name} := -1;\n" for name in names[1:-1])
    (folder / "coupled.nut").write_text(f"class C {{ var {', '.join(names[1:-1])}: num;\nrel {laws}guess {guesses}}}")
    styles = ("equation by equation", "SX vectors", "MX vectors")
    peers = (Side(peer("coupled", str(size), style), lambda out: json.loads(out)["seconds"]) for style in styles)
    ours, *others = race(9, Side([NUT, "compute", folder / "coupled.nut", "C"]), *peers)
    values = [float(line.split("=")[1]) for line in ours.output.splitlines()]
    for style, theirs in zip(styles, others, strict=True):
        for own, other in zip(values, json.loads(theirs.output)["values"], strict=True):
            agree("x", own, other)
        yield compared("10,000 coupled nonlinear equations", ours.seconds, f"CasADi, {style}", theirs.seconds)


def indexed(_: Path) -> Iterator[Row]:
    """Broyden's tridiagonal system as one law over an array."""

    def command(size: int) -> list[str | Path]:
        return [NUT, "compute", HERE / "programs" / "broyden.nut", "Broyden", f"n={size}", "--find", "x[1]"]

    seconds = {}
    for size, rounds in ((10_000, 21), (MILLION, 3)):
        theirs = Side(peer("coupled", str(size), "MX vectors"), lambda out: json.loads(out)["seconds"])
        ours, other = race(rounds, Side(command(size)), theirs)
        agree("x[1]", float(ours.output.split("=")[1]), json.loads(other.output)["values"][0])
        seconds[size] = ours.seconds
        yield compared(f"{size:,} coupled equations of one law", ours.seconds, "CasADi, MX vectors", other.seconds)
    yield amount("the same, memory for an unknown", peak_bytes(command(MILLION)) / MILLION, "bytes")
    (tenth,) = race(5, Side(command(MILLION // 10)))
    yield compared("the same, by size", seconds[MILLION], "100,000", tenth.seconds)


def plate(_: Path) -> Iterator[Row]:
    size = 500
    query = [f"n={size}", "top=100", "--find", f"t[{size // 2},{size // 2}]"]
    own = Side([NUT, "compute", HERE / "programs" / "plate.nut", "Plate", *query])
    ours, theirs = race(3, own, Side(peer("plate", str(size), "100"), lambda out: json.loads(out)["seconds"]))
    agree("the middle", float(ours.output.split("=")[1]), json.loads(theirs.output)["middle"])
    yield compared(f"a plate of {size} by {size}", ours.seconds, "SciPy's spsolve", theirs.seconds)


def stiff(_: Path) -> Iterator[Row]:
    """The peers are timed inside their processes, at the loosest tolerance that is as accurate as what nut prints."""
    hires = [7.371312573325668e-4, 1.442485726316185e-4, 5.888729740967575e-5, 1.175651343283149e-3]
    hires += [2.386356198831331e-3, 6.238968252742796e-3, 2.849998395185769e-3, 2.850001604814231e-3]
    problems = [
        ("Robertson", "Robertson", "1e11", [2.083340149701255e-8, 8.333360770334713e-14, 0.999999979166505]),
        ("HIRES", "Hires", "321.8122", hires),
        ("van der Pol", "VanDerPol", "2000", [1.706167732170469, -8.928097010248125e-4]),
    ]
    for title, name, end, true in problems:
        (ours,) = race(21, Side([NUT, "simulate", HERE / "programs" / "stiff.nut", name, "--until", end, "--json"]))
        error = max(abs(own / other - 1) for own, other in zip(json.loads(ours.output)["values"].values(), true, strict=True))
        agree(title, 1 + error, 1, 1e-6)
        for method in ("Radau", "BDF", "LSODA", "IDAS"):
            command = peer("stiff", name, method, str(error), json.dumps(true))
            (theirs,) = race(5 if method == "IDAS" else 1, Side(command, lambda out: json.loads(out)["seconds"]))
            tool = "CasADi's IDAS" if method == "IDAS" else f"solve_ivp, {method}"
            yield compared(f"{title}, to {error:.0e}", ours.seconds, tool, theirs.seconds)


def cached(folder: Path) -> Iterator[Row]:
    model, repeats = HERE / "programs" / "drive.nut", 5 * MILLION
    givens = [("speed", 25.0), ("mass", 1500.0), ("slope", 0.03), ("wind", 3.0), ("distance", 2e5)]
    work = {"text": model.read_text(), "givens": givens, "goal": "cost", "repeats": repeats}
    ours = inside(folder, [work] * 5)
    given = ",".join(name for name, _ in givens)
    plan = run([NUT, "plan", model, "Law", "--given", given, "--find", "cost", "--emit", "c"]).output
    (folder / "plan.c").write_text(plan)
    run(["cc", "-O2", "-o", folder / "plan", folder / "plan.c", HERE / "peers" / "cached.c", "-lm"])
    arguments = [str(repeats), *(str(value) for _, value in givens)]
    theirs = [[float(word) for word in run([folder / "plan", *arguments]).output.split()] for _ in range(5)]
    agree("cost", ours[0]["sum"], theirs[0][0])
    times = statistics.median(one["again"] for one in ours), statistics.median(one[1] for one in theirs)
    yield compared("a cached plan of 20 formulas", times[0], "its C at -O2", times[1])
    agree("cost in a batch", ours[0]["batch_sum"], theirs[0][0])
    yield compared("the same in a batch", statistics.median(one["batched"] for one in ours), "its C", times[1])
    allocations = sum(one["allocations"] for one in ours)
    yield amount("the same, allocations", allocations, "")


def states(folder: Path) -> Iterator[Row]:
    """A liquid, a wet state, a vapour and a state above the critical pressure, of each of three fluids."""
    points = {
        "Water": [(1e6, 4e5), (1e5, 1.5e6), (2e6, 3.2e6), (3e7, 2.5e6)],
        "R134a": [(1e6, 2.3e5), (3e5, 3e5), (1e6, 4.4e5), (5e6, 4e5)],
        "CarbonDioxide": [(6e6, 2.1e5), (3e6, 3e5), (3e6, 4.8e5), (1e7, 3.5e5)],
    }
    cases = [{"fluid": fluid, "p": p, "h": h, "repeats": 5000} for fluid, own in points.items() for p, h in own]

    def work(case: dict[str, object]) -> dict[str, object]:
        text = f"use properties; class Law {{ super {case['fluid']}; }}"
        return {"text": text, "givens": [("h", case["h"]), ("p", case["p"])], "goal": "t", "repeats": case["repeats"]}

    ours = inside(folder, [work(case) for case in cases])
    theirs = [json.loads(line) for line in run(peer("flashes", json.dumps(cases))).output.splitlines()]
    for case, own, other in zip(cases, ours, theirs, strict=True):
        agree(str(case), own["sum"], other["sum"], 1e-8)
    times = [statistics.mean(one["again"] for one in side) for side in (ours, theirs)]
    yield compared("a state from pressure and enthalpy", times[0], "CoolProp's AbstractState", times[1])


def table(folder: Path) -> Iterator[Row]:
    chance = numpy.random.default_rng(1)
    columns = [chance.uniform(1e4, 5e5, MILLION), chance.uniform(1e-3, 1e-2, MILLION), chance.integers(12, 361, MILLION)]
    source, outputs = folder / "loans.csv", [folder / "ours.csv", folder / "theirs.csv"]
    numpy.savetxt(source, numpy.column_stack(columns), "%.2f,%.6f,%d", header="principal,rate,periods", comments="")
    command: list[str | Path] = [NUT, "table", "finance", "Loan", source, "--find", "payment", "-o", outputs[0]]
    ours, theirs = race(5, Side(command), Side(peer("loans", source, outputs[1]), float))
    own, other = (numpy.loadtxt(path, delimiter=",", skiprows=1, usecols=3) for path in outputs)
    agree("the worst payment", 1 + float(numpy.abs(own / other - 1).max()), 1)
    yield compared("a table of a million rows", ours.seconds, "pandas", theirs.seconds)
    yield amount("the same, memory", peak_bytes(command) / 1e6, "MB")


def fit(folder: Path) -> Iterator[Row]:
    chance, source = numpy.random.default_rng(1), folder / "decay.csv"
    x = chance.uniform(0, 10, MILLION)
    y = 2.5 * numpy.exp(-0.6 * x) + 0.4 + chance.normal(0, 0.05, MILLION)
    numpy.savetxt(source, numpy.column_stack([x, y]), "%.6f,%.6f", header="x,y", comments="")
    model = HERE / "programs" / "decay.nut"
    command: list[str | Path] = [NUT, "fit", model, "Decay", source, "--for", "a,k,c", "--measured", "y"]
    ours, theirs = race(5, Side(command), Side(peer("decay", source), lambda out: json.loads(out)["seconds"]))
    own, other = json.loads(run([*command, "--json"]).output), json.loads(theirs.output)
    agree("k", own["values"]["k"], other["k"], 1e-6)
    agree("its error", own["uncertainties"]["k"], other["error"], 1e-4)
    yield compared("a fit to a million rows", ours.seconds, "SciPy's least_squares", theirs.seconds)
    yield amount("the same, memory", peak_bytes(command) / 1e6, "MB")


def python(folder: Path) -> Iterator[Row]:
    for work, title, name, other in (
        ("rates", "a loan's rate for a million payments", "SciPy's find_root", "scipy"),
        ("costs", "20 formulas over a million points", "NumPy", "numpy"),
    ):
        outputs = {side: folder / f"{side}.npy" for side in ("nut", other)}
        ours, theirs = race(7, *(Side(peer("points", work, side, str(MILLION), out), float) for side, out in outputs.items()))
        own, expected = map(numpy.load, outputs.values())
        agree(f"the worst of the {work}", 1 + float(numpy.abs(own / expected - 1).max()), 1)
        yield compared(f"{title}, from Python", ours.seconds, name, theirs.seconds)


def programs(_: Path) -> Iterator[Row]:
    for name in ("loops", "calls", "arrays", "objects"):
        program, script = HERE / "programs" / f"{name}.nut", HERE / "peers" / f"{name}.lua"
        ours, theirs = race(15, Side([NUT, "run", program]), Side(["lua5.4", script]))
        agree(name, float(ours.output), float(theirs.output))
        yield compared(name, ours.seconds, "Lua 5.4", theirs.seconds)


def queue(_: Path) -> Iterator[Row]:
    """The two draw different random numbers, so each is held to the mean time in the system that theory gives."""
    own = Side([NUT, "run", HERE / "programs" / "queue.nut"], runs_per_round=5)
    ours, theirs = race(5, own, Side(peer("single_server"), lambda out: float(out.split()[0])))
    agree("nut's queue", float(ours.output), 5, 0.05)
    agree("the peer's queue", float(theirs.output.split()[1]), 5, 0.05)
    yield compared("a queue of a million customers", ours.seconds, "SimPy", theirs.seconds)


def actors(_: Path) -> Iterator[Row]:
    command: list[str | Path] = [NUT, "run", HERE / "programs" / "sleepers.nut"]
    agree("the sleepers that woke", float(run(command).output), MILLION)
    yield amount("a million waiting actors, each", peak_bytes(command) / MILLION, "bytes")


def main() -> None:
    every: list[Callable[[Path], Iterator[Row]]] = [
        cold, inversion, chain, coupled, indexed, plate, stiff, cached, states, table, python, fit, programs, queue,
        actors,
    ]  # fmt: skip
    works = {work.__name__: work for work in every}
    if unknown := [name for name in sys.argv[1:] if name not in works]:
        sys.exit(f"there is no work {unknown[0]}; there are {', '.join(works)}")
    print("| work | nut | peer | ratio |\n| --- | --- | --- | --- |")
    for name in sys.argv[1:] or works:
        with tempfile.TemporaryDirectory() as folder:
            for row in works[name](Path(folder)):
                cells = [row.work, row.ours, row.theirs, row.ratio]
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
