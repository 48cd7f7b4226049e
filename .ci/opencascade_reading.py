"""Compares each placement, body and colour of `stepmap bom` with OpenCASCADE's, by instance.

Usage: opencascade_reading.py STEPMAP FOLDER_OF_FILES
"""

import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from OCP.Quantity import Quantity_ColorRGBA, Quantity_TOC_sRGB
from OCP.STEPConstruct import STEPConstruct
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_ChildIterator
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.XCAFDoc import (
    XCAFDoc_ColorGen,
    XCAFDoc_ColorSurf,
    XCAFDoc_ColorTool,
    XCAFDoc_DocumentTool,
    XCAFDoc_ShapeTool,
)

from xcaf import Document, key_of

STEPMAP, FOLDER = sys.argv[1], Path(sys.argv[2])

COLOUR_KINDS = (XCAFDoc_ColorSurf, XCAFDoc_ColorGen)
BODY = re.compile(r"StepShape_.*(Brep|Voids|SurfaceModel)|StepVisual_Tessellated(Solid|Shell)")
TEXT = rb"\s*(?:'(?:[^']|'')*'|\$)\s*,"
USAGE = re.compile(rb"(#\d+)\s*=\s*NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\(" + TEXT * 3)
# Each difference, with what the file's text says. One that no longer occurs fails the run too.
EXPLAINED = {
    "VCNL4040.step": (
        ["#985", "#2283"],
        "#1909 and #1027 style these solids, and #2673 and #2613 the models that hold them. "
        "OpenCASCADE makes one shape of a model and its only solid, and keeps the model's colour",
    ),
    "orientation.zip_test_4_203.stp": (
        ["#141"],
        "it uses the assembly #71 in itself. With it OpenCASCADE reads nothing, so it is taken out",
    ),
}
# How many of each agree.
EXPECTED = {"placements": 146, "bodies": 152, "faces": 3661}

agreed = Counter()


def faces_of(shape):
    explorer = TopExp_Explorer(shape, TopAbs_FACE)
    while explorer.More():
        yield key_of(explorer.Current())
        explorer.Next()


class Reading(Document):
    """A STEP file as OpenCASCADE reads it."""

    def __init__(self, path):
        super().__init__(path)
        self.model = self.reader.Reader().StepModel()
        self.process = self.reader.Reader().WS().TransferReader().TransientProcess()
        mapped = map(self.process.Mapped, range(1, self.process.NbMapped() + 1))
        bodies = [it for it in mapped if it and BODY.fullmatch(it.DynamicType().Name())]
        self.bodies = sum(not STEPConstruct.FindShape_s(self.process, it).IsNull() for it in bodies)
        self.components, self.paints = {}, []
        shapes = XCAFDoc_DocumentTool.ShapeTool_s(self.document.Main())
        labels = TDF_ChildIterator(shapes.Label(), True)
        while labels.More():
            self.add(labels.Value())
            labels.Next()
        self.paints.sort(key=lambda paint: -len(paint[1]))

    def add(self, label):
        colour, rgba = Quantity_ColorRGBA(), None
        if any(XCAFDoc_ColorTool.GetColor_s(label, kind, colour) for kind in COLOUR_KINDS):
            rgba = (*colour.GetRGB().Values(Quantity_TOC_sRGB), colour.Alpha())
        name = TDataStd_Name()
        if XCAFDoc_ShapeTool.IsComponent_s(label):
            if label.IsAttribute(name.GetID_s()) and label.FindAttribute(name.GetID_s(), name):
                motion = XCAFDoc_ShapeTool.GetLocation_s(label).Transformation()
                matrix = [motion.Value(row, column) for row in (1, 2, 3) for column in (1, 2, 3, 4)]
                self.components[name.Get().ToExtString()] = matrix, rgba
        elif rgba:
            shape = XCAFDoc_ShapeTool.GetShape_s(label)
            self.paints.append((shape.ShapeType() == TopAbs_FACE, set(faces_of(shape)), rgba))

    def faces(self, instance):
        """The faces that a body or a face of the file has become."""
        entity = self.model.Value(self.model.NextNumberForLabel(instance))
        shape = STEPConstruct.FindShape_s(self.process, entity)
        return set() if shape.IsNull() else set(faces_of(shape))

    def colour(self, body):
        """That of the smallest coloured shape that has all of the body."""
        faces = self.faces(body)
        around = [rgba for is_face, all_, rgba in self.paints if not is_face and faces <= all_]
        return around[-1] if around else None

    def shown(self, body):
        """The colour in which each face of the body is drawn."""
        shown = dict.fromkeys(self.faces(body))
        for _, faces, rgba in sorted(self.paints, key=lambda paint: paint[0]):
            shown.update(dict.fromkeys(faces & shown.keys(), rgba))
        return shown


def is_same_colour(ours, theirs):
    if ours is None or theirs is None:
        return ours is theirs
    parts = bytes.fromhex(ours[1:])
    return all(abs(part - 255 * their) < 0.51 for part, their in zip(parts, theirs))


def compare_body(body, theirs):
    instance = body["@id"]
    colour = theirs.colour(instance)
    if not is_same_colour(body["colour"], colour):
        yield instance, f"is {body['colour']}, and {colour} in OpenCASCADE"
    elif colour and abs(body["opacity"] - colour[3]) > 1e-6:
        yield instance, f"has the opacity {body['opacity']}, and {colour[3]} in OpenCASCADE"
    else:
        agreed["bodies"] += 1
    shown = theirs.shown(instance)
    own = {}
    for face, colour in body["face_colours"].items():
        own.update(dict.fromkeys(theirs.faces(face), colour))
    wrong = [key for key in shown if not is_same_colour(own.get(key, body["colour"]), shown[key])]
    agreed["faces"] += len(shown) - len(wrong)
    if wrong:
        yield f"faces of {instance}", f"{len(wrong)} of {len(shown)} have another colour"


def compare(path):
    command = [STEPMAP, "bom", path, "--format", "json"]
    bom = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    # Alone in a folder, or OpenCASCADE would add the files that it refers to.
    with tempfile.TemporaryDirectory() as folder:
        # A component is known by its name, so each is named after its instance.
        copy = Path(folder, path.name)
        named = rb"\1=NEXT_ASSEMBLY_USAGE_OCCURRENCE('\1','\1','\1',"
        text = USAGE.sub(named, path.read_bytes())
        for usage in bom["usages"]:
            if usage["parent"] == usage["child"]:
                text = re.sub(rb"%b=NEXT_ASSEMBLY[^;]*;" % usage["@id"].encode(), b"", text)
        copy.write_bytes(text)
        theirs = Reading(copy)
    for usage in bom["usages"]:
        ours, (matrix, colour) = usage["placement"], theirs.components.get(usage["@id"], (None, None))
        if not (ours and matrix and all(abs(a - b) < 1e-6 for a, b in zip(ours, matrix))):
            yield usage["@id"], f"is placed by {ours}, and by {matrix} in OpenCASCADE"
        elif not is_same_colour(usage["colour"], colour):
            yield usage["@id"], f"is {usage['colour']}, and {colour} in OpenCASCADE"
        else:
            agreed["placements"] += 1
    bodies = {body["@id"]: body for item in bom["items"] for body in item["bodies"]}
    shared = [body for instance, body in bodies.items() if theirs.faces(instance)]
    if not len(bodies) == len(shared) == theirs.bodies:
        yield "bodies", f"are {len(bodies)}, and {theirs.bodies} in OpenCASCADE"
    for body in shared:
        yield from compare_body(body, theirs)


def main():
    paths = [*FOLDER.glob("cad/*"), *FOLDER.glob("pmi/*")]
    paths = sorted(path for path in paths if path.suffix.lower() in (".stp", ".step", ".p21"))
    unmet, failed = {(file, it) for file, (these, _) in EXPLAINED.items() for it in these}, 0
    for path in paths:
        for subject, difference in compare(path):
            if (path.name, subject) in unmet:
                unmet.remove((path.name, subject))
            else:
                print("FAILED", path.name, subject, difference, flush=True)
                failed += 1
    for file, (subjects, reason) in EXPLAINED.items():
        print(f"explained: {file}, {len(subjects)}: {reason}")
    for file, subject in sorted(unmet):
        print("FAILED", file, subject, "is explained, and does not differ")
    print(f"in {len(paths)} files, these agree with OpenCASCADE: {dict(agreed)}")
    return 1 if failed or unmet or agreed != EXPECTED else 0


if __name__ == "__main__":
    sys.exit(main())
