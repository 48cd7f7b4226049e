"""Has OpenCASCADE judge edits and extracts.

Usage: opencascade_editing.py STEPMAP EDIT_EXAMPLE FOLDER_OF_FILES

OpenCASCADE reads each file before and after. Parts and components are first given names that say
which instance they are, so that the two readings can be matched.
"""

import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.Quantity import Quantity_ColorRGBA, Quantity_TOC_sRGB
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name, TDataStd_NamedData, TDataStd_TreeNode
from OCP.TDF import TDF_ChildIterator, TDF_Label
from OCP.TopAbs import TopAbs_FACE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.XCAFDoc import (
    XCAFDoc,
    XCAFDoc_ColorGen,
    XCAFDoc_ColorSurf,
    XCAFDoc_ColorTool,
    XCAFDoc_DocumentTool,
    XCAFDoc_Material,
    XCAFDoc_ShapeTool,
)

from xcaf import Document, attribute, labels

STEPMAP, EDIT, FOLDER = sys.argv[1], sys.argv[2], Path(sys.argv[3])

# OpenCASCADE finds no shape in this.
UNREADABLE = {"DO-214_AB_with_gdt_b.p21"}
# This usage puts an assembly into itself, and OpenCASCADE then reads nothing. It is removed first.
CYCLES = {"orientation.zip_test_4_203.stp": "#141"}
# A material is judged on the extracted part alone in these; `styles` says why.
ASSEMBLIES_WITH_TEXTS = {"D0014A.stp", "DSE0006A.stp"}
# The file whose part is imported into each of the others.
GUEST = FOLDER / "cad/SOT-490.step"
# What the example `edit` makes of "1 2 3".
MOVED = [0, -1, 0, 1, 1, 0, 0, 2, 0, 0, 1, 3]
COLOUR, COLOUR_TEXT = (0.2, 0.4, 0.6, 1.0), "0.2 0.4 0.6"
# How many checks of each kind there are.
EXPECTED = {
    "extract": 111,
    "rename": 40,
    "remove": 146,
    "move": 146,
    "add and place": 40,
    "import": 40,
    "anonymise": 40,
    "colour": 28,
    "layer": 28,
    "material": 28,
    "attribute": 28,
    "colour of a component": 14,
}

passed, failed = Counter(), []


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        sys.exit(f"{command} failed:\n{done.stderr}")
    return done.stdout


def check(kind, where, found, expected):
    if is_same(found, expected):
        passed[kind] += 1
    else:
        failed.append(kind)
        print(f"FAILED {kind}, {where}: {found} is not {expected}"[:600], flush=True)


def is_same(a, b):
    if isinstance(a, (list, tuple)) and isinstance(b, (list, tuple)):
        return len(a) == len(b) and all(map(is_same, a, b))
    if isinstance(a, float):
        return isinstance(b, (int, float)) and math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-6)
    return a == b


def name_of(label):
    name = attribute(label, TDataStd_Name)
    return name.Get().ToExtString() if name else ""


def children(label):
    found = TDF_ChildIterator(label, False)
    while found.More():
        yield found.Value()
        found.Next()


def explore(shape, kind):
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def referred(component):
    label = TDF_Label()
    XCAFDoc_ShapeTool.GetReferredShape_s(component, label)
    return label


def colour_of(label):
    colour = Quantity_ColorRGBA()
    for kind in (XCAFDoc_ColorSurf, XCAFDoc_ColorGen):
        if XCAFDoc_ColorTool.GetColor_s(label, kind, colour):
            parts = (*colour.GetRGB().Values(Quantity_TOC_sRGB), colour.Alpha())
            return tuple(round(part, 3) for part in parts)
    return None


def below(label):
    """A shape's label, those of its faces and bodies, and those of its components at any depth."""
    yield label
    for child in children(label):
        yield child
        if XCAFDoc_ShapeTool.IsComponent_s(child):
            yield from below(referred(child))


class Reading(Document):
    """A STEP file as OpenCASCADE reads it."""

    def __init__(self, path):
        super().__init__(path)
        shapes = labels(XCAFDoc_DocumentTool.ShapeTool_s(self.document.Main()).GetShapes)
        self.parts = {name_of(label): label for label in shapes}
        components = [it for label in shapes for it in children(label)]
        self.components = {name_of(it): it for it in components if name_of(it).startswith("use#")}

    def content(self, part):
        """The solids, the volume, the faces and the colours of a part."""
        if part not in self.parts:
            return 0, 0.0, 0, []
        shape = XCAFDoc_ShapeTool.GetShape_s(self.parts[part])
        solids, volume = list(explore(shape, TopAbs_SOLID)), GProp_GProps()
        BRepGProp.VolumeProperties_s(shape, volume, True)
        colours = Counter(filter(None, map(colour_of, below(self.parts[part]))))
        faces = sum(1 for _ in explore(shape, TopAbs_FACE))
        return len(solids), volume.Mass(), faces, sorted(colours.items())

    def matrix(self, label):
        motion = XCAFDoc_ShapeTool.GetLocation_s(label).Transformation()
        return [motion.Value(row, column) for row in (1, 2, 3) for column in (1, 2, 3, 4)]

    def matrices(self):
        return sorted((name, self.matrix(label)) for name, label in self.components.items())

    def layers(self, part):
        tool = XCAFDoc_DocumentTool.LayerTool_s(self.document.Main())
        found = (labels(lambda layers: tool.GetLayers(it, layers)) for it in below(self.parts[part]))
        return {name_of(layer) for layers in found for layer in layers}

    def materials(self, part):
        names, link = set(), TDataStd_TreeNode()
        for label in below(self.parts[part]):
            if label.IsAttribute(XCAFDoc.MaterialRefGUID_s()):
                label.FindAttribute(XCAFDoc.MaterialRefGUID_s(), link)
                names.add(attribute(link.Father().Label(), XCAFDoc_Material).GetName().ToCString())
        return names

    def text(self, part, name):
        data, key = attribute(self.parts[part], TDataStd_NamedData), TCollection_ExtendedString(name)
        return data.GetString(key).ToExtString() if data and data.HasString(key) else None


def bom_of(path):
    done = subprocess.run([STEPMAP, "bom", path, "--format", "json"], capture_output=True)
    return json.loads(done.stdout)


def definition(item):
    return item["definitions"][0]["@id"]


class Trial:
    """The checks on one file, which is alone in a folder so that no other file is read with it."""

    def __init__(self, path, folder):
        self.name, self.file, self.edited = path.name, folder / "named.stp", folder / "edited.stp"
        cycle = [f"remove {CYCLES[self.name]}"] if self.name in CYCLES else []
        run(EDIT, path, self.file, *cycle)
        bom = bom_of(self.file)
        self.items = [item for item in bom["items"] if item["definitions"]]
        self.usages, self.roots = bom["usages"], bom["roots"]
        self.parents = {usage["parent"] for usage in self.usages}
        names = [f"rename {item['@id']} part{item['@id']}" for item in self.items]
        names += [f"rename {usage['@id']} use{usage['@id']}" for usage in self.usages]
        run(EDIT, self.file, self.file, *names)
        self.before = Reading(self.file)
        self.stores_styles = b"'CONFIG_CONTROL_DESIGN" not in self.file.read_bytes().upper()

    def after(self, *edits):
        run(EDIT, self.file, self.edited, *edits)
        return Reading(self.edited)

    def contents(self, reading, items):
        return [reading.content("part" + item["@id"]) for item in items]

    def extracts(self):
        for item in self.items:
            run(STEPMAP, "extract", self.file, item["@id"], "-o", self.edited)
            found, expected = (self.contents(it, [item]) for it in (Reading(self.edited), self.before))
            check("extract", f"{self.name} {item['@id']}", found, expected)

    def tree(self):
        matrices = self.before.matrices()
        names = sorted("use" + usage["@id"] for usage in self.usages)
        check("rename", self.name, [name for name, _ in matrices], names)
        leaves = [item for item in self.items if item["@id"] not in self.parents]
        for usage in (usage["@id"] for usage in self.usages):
            after = self.after(f"remove {usage}")
            others = [it for it in matrices if it[0] != "use" + usage]
            expected = others, self.contents(self.before, leaves)
            check("remove", f"{self.name} {usage}", (after.matrices(), self.contents(after, leaves)), expected)
        if self.usages:
            moved = self.after(*(f"move {usage['@id']} 1 2 3" for usage in self.usages)).matrices()
            for name in names:
                check("move", f"{self.name} {name}", dict(moved).get(name), MOVED)

    def additions(self, guest):
        root = next(item for item in self.items if item["@id"] in self.roots)
        name = "part" + root["@id"]
        solids, volume, *_ = self.before.content(name)
        after = self.after(f"wrap {definition(root)} top 1 2 3")
        placed = [after.matrix(it) for it in children(after.parts["top"])] if "top" in after.parts else []
        check("add and place", self.name, (placed, after.content("top")[:2]), ([MOVED], (solids, volume)))
        part, (more_solids, more_volume, _, colours) = guest
        after = self.after(f"import {definition(root)} {part} {GUEST}").content(name)
        has_colours = {it for it, _ in colours} <= {it for it, _ in after[3]} or not self.stores_styles
        expected = solids + more_solids, volume + more_volume, True
        check("import", self.name, (*after[:2], has_colours), expected)
        after = self.after("anonymise")
        check("anonymise", self.name, self.contents(after, self.items), self.contents(self.before, self.items))

    def styles(self):
        is_leaf = lambda item: item["@id"] not in self.parents
        has_solid = lambda item: self.before.content("part" + item["@id"])[0] > 0 and item["bodies"]
        item = next(filter(has_solid, filter(is_leaf, self.items)), None)
        if not item or not self.stores_styles:
            return
        name, part = "part" + item["@id"], definition(item)
        edits = [f"colour {part} {COLOUR_TEXT}", f"layer {part} edited", f"attribute {part} Finish matt"]
        after = self.after(*edits, f"material {part} Bronze", f"attribute {part} Supplier Acme")
        check("colour", self.name, {it[:3] for it, _ in after.content(name)[3]}, {COLOUR[:3]})
        check("layer", self.name, "edited" in after.layers(name), True)
        # OpenCASCADE takes any text of an assembly for the material of all its solids.
        run(STEPMAP, "extract", self.edited, part, "-o", self.edited.with_name("part.stp"))
        alone = Reading(self.edited.with_name("part.stp"))
        judged = alone if self.name in ASSEMBLIES_WITH_TEXTS else after
        check("material", self.name, [alone.materials(name), judged.materials(name)], [{"Bronze"}] * 2)
        check("attribute", self.name, after.text(name, "Supplier"), "Acme")
        for usage in [usage["@id"] for usage in self.usages if usage["child"] == item["@id"]][:1]:
            after = self.after(f"colour {usage} {COLOUR_TEXT}")
            coloured = [name for name, label in after.components.items() if colour_of(label) == COLOUR]
            found = coloured, after.matrices(), self.contents(after, [item])
            expected = ["use" + usage], self.before.matrices(), self.contents(self.before, [item])
            check("colour of a component", self.name, found, expected)


def main():
    [item] = bom_of(GUEST)["items"]
    guest = definition(item), Reading(GUEST).content(item["name"])
    paths = sorted(path for path in FOLDER.glob("cad/*") if path.suffix != ".tsv")
    for path in paths + sorted(FOLDER.glob("pmi/nist_ctc_01*.stp")):
        if path.name not in UNREADABLE:
            with tempfile.TemporaryDirectory() as folder:
                trial = Trial(path, Path(folder))
                trial.extracts()
                trial.tree()
                trial.additions(guest)
                trial.styles()
    print(f"OpenCASCADE agrees on {dict(passed)}, and not on {dict(Counter(failed))}")
    return 1 if failed or passed != EXPECTED else 0


if __name__ == "__main__":
    sys.exit(main())
