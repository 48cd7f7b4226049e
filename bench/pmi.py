"""Prints how much of the corpus's PMI stepmap, OpenCASCADE and stepq read: the table in docs/reference/pmi.md.

Usage: pmi.py STEPMAP STEPQ FOLDER_OF_PMI_FILES

OpenCASCADE does not say from which instance an entry comes. So for all three, an answer counts as
read if an entry of the same file has its values, and each entry serves for one answer.
"""

import json
import math
import subprocess
import sys
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).parent.parent / ".ci"))
from opencascade_pmi import Reading  # noqa: E402

STEPMAP, STEPQ, FOLDER = sys.argv[1], sys.argv[2], Path(sys.argv[3])
SIGNS = {"cylindrical or circular": "⌀", "within a cylinder": "⌀", "spherical": "S⌀"}
# Each row: its title, the list, which answers it is about, and the keys that must agree.
ROWS = [
    ("Dimensions: value and deviations, or limits", "dimensions", "nominal", ["numbers"]),
    ("Dimensions: that there is a fit", "dimensions", "has_fit", ["numbers", "has_fit"]),
    ("Tolerances: kind and value", "tolerances", "kind", ["kind", "value"]),
    ("Tolerances: also their datums, in order", "tolerances", "datums", ["kind", "value", "datums"]),
    ("Tolerances: also their modifiers", "tolerances", "modifiers", ["kind", "value", "modifiers"]),
    ("Tolerances: also the ⌀ of their zone", "tolerances", "zone", ["kind", "value", "zone"]),
    ("Tolerances: also a projected zone", "tolerances", "projected", ["kind", "value", "projected"]),
]


def run(*command):
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def pair(lower, upper):
    return None if lower is None or upper is None else sorted([lower, upper])


def dimension(nominal, limits, deviations, has_fit):
    numbers = limits or [nominal, deviations and sorted(deviations)]
    return {"nominal": nominal is not None or limits, "numbers": numbers, "has_fit": has_fit}


def of_answers(answers):
    """The corpus's answers, or the output of stepmap, which has the same keys."""
    return {
        "dimensions": [
            dimension(
                it["nominal"],
                pair(it["lower_limit"], it["upper_limit"]),
                pair(it["lower_deviation"], it["upper_deviation"]),
                bool(it.get("fit")),
            )
            for it in answers["dimensions"]
        ],
        "tolerances": [
            it | {"datums": [datum["label"] for datum in it["datums"]], "zone": SIGNS.get(it["zone"])}
            for it in answers["tolerances"]
        ],
    }


def by_stepmap(path):
    return of_answers(run(STEPMAP, "pmi", path, "--format", "json"))


def by_opencascade(path):
    reading = Reading(path)
    keys = ["nominal", "limits", "deviations", "has_fit"]
    dimensions = [dimension(*(it[key] for key in keys)) for it in reading.dimensions]
    return {"dimensions": dimensions, "tolerances": reading.tolerances}


def by_stepq(path):
    def number(measure):
        return float(measure["value"]) if measure else None

    def of_dimension(it):
        values = {value["name"]: number(value) for value in it["values"] if value["unit"]}
        limits = pair(values.pop("lower limit", None), values.pop("upper limit", None))
        bounds = it["tolerance"] or {}
        deviations = pair(number(bounds.get("lower")), number(bounds.get("upper")))
        return dimension(next(iter(values.values()), None), limits, deviations, False)

    def of_tolerance(it):
        return {
            "kind": it["kind"].replace(" ", "_"),
            "value": number(it["magnitude"]),
            "datums": [datum["label"] for datum in it["datums"]],
            "modifiers": sorted(it["modifiers"]),
        }

    output = run(STEPQ, "pmi", path, "--format", "json")
    return {
        "dimensions": list(map(of_dimension, output["dimensions"])),
        "tolerances": list(map(of_tolerance, output["tolerances"])),
    }


def agrees(answer, found, scales):
    if isinstance(answer, list):
        is_alike = isinstance(found, list) and len(answer) == len(found)
        return is_alike and all(agrees(a, b, scales) for a, b in zip(answer, found))
    if isinstance(answer, float) and isinstance(found, (int, float)):
        return any(math.isclose(answer, found * scale, abs_tol=1e-5) for scale in scales)
    return answer == found


def count(answers, entries, keys, scales):
    left = list(entries)
    for answer in answers:
        fitting = (it for it in left if all(agrees(answer[key], it.get(key), scales) for key in keys))
        if found := next(fitting, None):
            left.remove(found)
    return len(entries) - len(left)


# stepq leaves numbers in the file's unit, and OpenCASCADE angles; that is not held against them.
DEGREE = 180 / math.pi
READERS = [(by_stepmap, [1]), (by_opencascade, [1, DEGREE]), (by_stepq, [1, 25.4, DEGREE])]
totals = [[0] * (1 + len(READERS)) for _ in ROWS]
for file in sorted(FOLDER.glob("*.json")):
    answers = of_answers(json.loads(file.read_text()))
    readings = [(read(file.with_suffix(".stp")), scales) for read, scales in READERS]
    for total, (_, name, topic, keys) in zip(totals, ROWS):
        wanted = [it for it in answers[name] if it[topic]]
        counts = [len(wanted)] + [count(wanted, it[name], keys, scales) for it, scales in readings]
        total[:] = map(sum, zip(total, counts))

print("| | In the files | stepmap | OpenCASCADE 8.0 | stepq 0.6 |\n|---|--:|--:|--:|--:|")
for (title, *_), total in zip(ROWS, totals):
    print(f"| {title} | {' | '.join(map(str, total))} |")
