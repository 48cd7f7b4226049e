"""Compares stepmap with OpenCASCADE. Usage: opencascade.py STEPMAP FOLDER_OF_CAD_FILES"""

import csv
import json
import math
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name, TDataStd_NamedData, TDataStd_TreeNode
from OCP.TDF import TDF_ChildIterator, TDF_Label
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.XCAFDoc import XCAFDoc, XCAFDoc_DocumentTool, XCAFDoc_Material, XCAFDoc_ShapeTool

from xcaf import Document, attribute, labels

STEPMAP, FOLDER = sys.argv[1], Path(sys.argv[2])

NOT_COMPARED = {
    "orientation.zip_test_4_203.stp": "its assembly contains itself",
}
# OpenCASCADE finds no shape in these.
UNREADABLE = {"DO-214_AB_with_gdt_b.p21"}
# Files of several exporters, in each schema that can hold a property.
EDITED = [
    "as1-oc-214.stp",
    "as1_pe_203.stp",
    "D0014A.stp",
    "VCNL4040.step",
    "1.5in_OLED.step",
    "SW_Kailh_CPG1316S-2_CAP.step",
    "sg1-c5-214.stp",
    "NX_Plate_w_Hole_UUIDS_Rev_0.0.stp",
]
# How many materials OpenCASCADE finds in the corpus, and how many of them have a density.
MATERIALS = (6, 3)
# OpenCASCADE lists the bodies of a part that has several as components with these names.
BODIES = {"SOLID", "SHELL", "COMPOUND"}
NEW_NAME = "Träger l'été 部品"

materials_seen = []


def stepmap(*arguments, given=None):
    command = [STEPMAP, *map(str, arguments)]
    done = subprocess.run(command, input=given, capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


class Model(Document):
    """A STEP file as OpenCASCADE reads it."""

    def __init__(self, path):
        super().__init__(path)
        if not self.is_transferred:
            sys.exit(f"OpenCASCADE cannot read {path}")
        self.shapes = XCAFDoc_DocumentTool.ShapeTool_s(self.document.Main())
        self.roots = labels(self.shapes.GetFreeShapes)

    def tree(self):
        return forest(self.roots, name_of, components_of)

    def texts(self, name):
        """The values of a user-defined attribute, by the name of the part that has it."""
        found = {}
        for label in labels(self.shapes.GetShapes):
            key = TCollection_ExtendedString(name)
            data = attribute(label, TDataStd_NamedData)
            if data and data.HasString(key):
                found[name_of(label)] = data.GetString(key).ToExtString()
        return found

    def materials(self):
        """The name, description and density of each shape's material, by the shape's place."""
        found = {}
        shapes = TDF_ChildIterator(self.shapes.Label(), True)
        while shapes.More():
            label, link = shapes.Value(), TDataStd_TreeNode()
            shapes.Next()
            if label.IsAttribute(XCAFDoc.MaterialRefGUID_s()):
                label.FindAttribute(XCAFDoc.MaterialRefGUID_s(), link)
                material = attribute(link.Father().Label(), XCAFDoc_Material)
                texts = [text.ToCString() for text in (material.GetName(), material.GetDescription())]
                found[label.Father().Tag(), label.Tag()] = (*texts, material.GetDensity())
        return found

    def solids_and_volume(self):
        solids, volume = 0, 0.0
        for root in self.roots:
            explorer = TopExp_Explorer(XCAFDoc_ShapeTool.GetShape_s(root), TopAbs_SOLID)
            while explorer.More():
                properties = GProp_GProps()
                BRepGProp.VolumeProperties_s(explorer.Current(), properties)
                solids, volume = solids + 1, volume + properties.Mass()
                explorer.Next()
        return solids, volume


def name_of(label):
    name = attribute(label, TDataStd_Name)
    return name.Get().ToExtString().strip() if name else ""


def components_of(label):
    for component in labels(lambda found: XCAFDoc_ShapeTool.GetComponents_s(label, found)):
        referred = TDF_Label()
        XCAFDoc_ShapeTool.GetReferredShape_s(component, referred)
        if name_of(referred) not in BODIES:
            yield referred


def forest(nodes, name, children):
    """How often each path of names occurs, from a root down."""
    paths = Counter()
    for node in nodes:
        paths[(name(node),)] += 1
        for path, count in forest(children(node), name, children).items():
            paths[(name(node), *path)] += count
    return paths


def tree_of_bom(bom):
    items = {item["@id"]: item for item in bom["items"]}
    return forest(
        bom["roots"],
        lambda item: items[item]["name"].strip() or items[item]["id"].strip(),
        lambda item: [usage["child"] for usage in bom["usages"] if usage["parent"] == item],
    )


def compare_trees(path):
    ours = tree_of_bom(json.loads(stepmap("bom", path, "--format", "json")))
    # Alone in a folder, or OpenCASCADE would add the trees of the files that it refers to.
    with tempfile.TemporaryDirectory() as folder:
        theirs = Model(shutil.copy(path, folder)).tree()
    if ours != theirs:
        yield f"only in bom: {dict(ours - theirs)}; only in OpenCASCADE: {dict(theirs - ours)}"


def compare_edit(path):
    bom = json.loads(stepmap("bom", path, "--format", "json"))
    assemblies = {usage["parent"] for usage in bom["usages"]}
    part = next(item for item in bom["items"] if item["@id"] not in assemblies)
    changes = [
        {"@type": "item", "@id": part["@id"], "name": NEW_NAME},
        {
            "@type": "user_defined_attribute",
            "name": "Supplier",
            "value": {"text": "Acme"},
            "described_element": part["definitions"][0]["@id"],
        },
    ]
    with tempfile.TemporaryDirectory() as folder:
        edited = Path(folder, "edited.stp")
        stepmap("write", "-", "--into", path, "-o", edited, given=json.dumps(changes))
        before, after = Model(path), Model(edited)

    part["name"] = NEW_NAME
    if after.tree() != tree_of_bom(bom):
        yield f"the tree lacks the new name: {dict(after.tree())}"
    if after.texts("Supplier") != {NEW_NAME: "Acme"}:
        yield f"the new attribute reads as {after.texts('Supplier')}"
    if after.materials() != before.materials():
        yield f"the materials were {before.materials()} and are {after.materials()}"
    old, new = before.solids_and_volume(), after.solids_and_volume()
    if old[0] == 0 or old[0] != new[0] or not math.isclose(old[1], new[1], rel_tol=1e-9):
        yield f"solids and volume were {old} and are {new}"


def compare_materials(path):
    """Gives every part a text, and in another copy a mass. No material or density may change."""
    with tempfile.TemporaryDirectory() as folder:
        before = Model(shutil.copy(path, folder)).materials()
        materials_seen.extend(before.values())
        if not before:
            return
        bom = json.loads(stepmap("bom", path, "--format", "json"))
        parts = [definition["@id"] for item in bom["items"] for definition in item["definitions"]]
        unit = {"@type": "si_unit", "@id": "kg", "kind": "mass", "prefix": "kilo", "name": "gram"}
        mass = {"measure": {"quantity": "mass_measure", "value": 2.5, "unit": "kg"}}
        for name, value, needed in [("Supplier", {"text": "Acme"}, []), ("Mass", mass, [unit])]:
            added = {"@type": "user_defined_attribute", "name": name, "value": value}
            changes = needed + [{**added, "described_element": part} for part in parts]
            edited = Path(folder, "edited.stp")
            stepmap("write", "-", "--into", path, "-o", edited, given=json.dumps(changes))
            after = Model(edited).materials()
            if after.keys() - before.keys():
                yield f"with {name}, a part without a material has one: {after}"
            for place, old in before.items():
                # OpenCASCADE takes any measure for the density of a material that has none.
                expected = (*old[:2], 2.5) if name == "Mass" and old[2] == 0 else old
                if after.get(place) != expected:
                    yield f"with {name}, the material {old} became {after.get(place)}"


def main():
    with open(FOLDER / "INDEX.tsv", encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    assemblies = [row["file"] for row in rows if int(row["occurrences"]) > 0]
    checks = [(compare_trees, file) for file in assemblies if file not in NOT_COMPARED]
    checks += [(compare_edit, file) for file in EDITED]
    files = [row["file"] for row in rows if row["file"] not in NOT_COMPARED]
    files += sorted(f"../pmi/{path.name}" for path in FOLDER.glob("../pmi/*.stp"))
    checks += [(compare_materials, file) for file in files if file not in UNREADABLE]

    failed = 0
    for check, file in checks:
        differences = list(check(FOLDER / file))
        print("FAILED" if differences else "ok", check.__name__, file, *differences, flush=True)
        failed += bool(differences)
    print(f"{len(checks) - failed} of {len(checks)} checks agree with OpenCASCADE")
    counts = len(materials_seen), sum(density > 0 for *_, density in materials_seen)
    print(f"materials and densities: {counts} compared, {MATERIALS} expected")
    return 1 if failed or counts != MATERIALS else 0


if __name__ == "__main__":
    sys.exit(main())
