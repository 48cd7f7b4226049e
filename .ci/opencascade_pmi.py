"""Has OpenCASCADE read the dimensions, datums and tolerance that stepmap adds to files without any.

Usage: opencascade_pmi.py ADD_TOLERANCES FOLDER_OF_CAD_FILES

ADD_TOLERANCES is the example of that name in cad/examples. bench/pmi.py uses `Reading` too.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from OCP.collections import Sequence_TDF_Label
from OCP.STEPConstruct import STEPConstruct
from OCP.XCAFDoc import (
    XCAFDoc_Datum,
    XCAFDoc_Dimension,
    XCAFDoc_DimTolTool,
    XCAFDoc_DocumentTool,
    XCAFDoc_GeomTolerance,
    XCAFDoc_ShapeTool,
)

from xcaf import Document, key_of, labels

# From four exporters. None has PMI.
FILES = ["1.5in_OLED.step", "SOT-490.step", "box_ap242_dis.step", "simple_sign.stp"]
BLOCK = Path(__file__).parent.parent / "cad/tests/cases/block.stp"
KINDS = {
    "circularity_or_roundness": "roundness",
    "profile_of_line": "line_profile",
    "profile_of_surface": "surface_profile",
}


def word(item):
    """`XCAFDimTolObjects_GeomToleranceType_TotalRunout` as `total_runout`."""
    name = item.name.split("_", 2)[2].replace("_", "")
    return re.sub(r"(?<=.)(?=[A-Z])", "_", name).lower()


def faces_of(label):
    """The faces at the start of a dimension, a tolerance or a datum, and those at its end."""
    ends = Sequence_TDF_Label(), Sequence_TDF_Label()
    XCAFDoc_DimTolTool.GetRefShapeLabel_s(label, *ends)
    return [{key_of(XCAFDoc_ShapeTool.GetShape_s(it)) for it in end} for end in ends]


def dimension(label):
    it = XCAFDoc_Dimension.Set_s(label).GetObject()
    is_range, has_deviations = it.IsDimWithRange(), it.IsDimWithPlusMinusTolerance()
    return {
        "name": word(it.GetType()),
        "nominal": it.GetValue(),
        "limits": [it.GetLowerBound(), it.GetUpperBound()] if is_range else None,
        # It keeps the lower deviation with the opposite sign.
        "deviations": [-it.GetLowerTolValue(), it.GetUpperTolValue()] if has_deviations else None,
        "has_fit": it.IsDimWithClassOfTolerance(),
        "faces": faces_of(label),
    }


def tolerance(label):
    it = XCAFDoc_GeomTolerance.Set_s(label).GetObject()
    datums = labels(lambda found: XCAFDoc_DimTolTool.GetDatumWithObjectOfTolerLabels_s(label, found))
    datums = [(XCAFDoc_Datum.Set_s(datum).GetObject(), faces_of(datum)[0]) for datum in datums]
    # A datum with targets comes once for each, and a common datum once for each member.
    places = {}
    for datum, _ in datums:
        places.setdefault(datum.GetPosition(), {})[datum.GetName().ToCString()] = None
    material = {"m": ["maximum_material_requirement"], "l": ["least_material_requirement"]}
    modifiers = material.get(word(it.GetMaterialRequirementModifier()), [])
    modifiers += [word(modifier) for modifier in it.GetModifiers()]
    kind = word(it.GetType())
    return {
        "kind": KINDS.get(kind, kind),
        "value": it.GetValue(),
        "datums": ["-".join(places[place]) for place in sorted(places)],
        "datum_faces": [faces for _, faces in datums],
        "modifiers": sorted(set(modifiers) - {"all_around", "all_over"}),
        "zone": {"diameter": "⌀", "spherical_diameter": "S⌀"}.get(word(it.GetTypeOfValue())),
        "projected": it.GetValueOfZoneModifier() if word(it.GetZoneModifier()) == "projected" else None,
        "faces": faces_of(label)[0],
    }


class Reading(Document):
    """The PMI of a STEP file as OpenCASCADE reads it."""

    def __init__(self, path):
        super().__init__(path)
        tool = XCAFDoc_DocumentTool.DimTolTool_s(self.document.Main())
        self.dimensions = [dimension(it) for it in labels(tool.GetDimensionLabels)]
        self.tolerances = [tolerance(it) for it in labels(tool.GetGeomToleranceLabels)]

    def face(self, instance):
        """What a face of the file has become."""
        model = self.reader.Reader().StepModel()
        process = self.reader.Reader().WS().TransferReader().TransientProcess()
        return key_of(STEPConstruct.FindShape_s(process, model.Value(model.NextNumberForLabel(instance))))


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(it) for key, it in value.items()}
    if isinstance(value, list):
        return [rounded(it) for it in value]
    return round(value, 9) if isinstance(value, float) else value


def check(program, path, output):
    before = Reading(path)
    assert not before.dimensions and not before.tolerances, f"{path} has PMI already"
    printed = subprocess.run([program, path, output], check=True, stdout=subprocess.PIPE, text=True)
    reading = Reading(output)
    faces = [reading.face(instance) for instance in printed.stdout.split()]
    assert len(set(faces)) == 6, faces
    plain = {"limits": None, "has_fit": False}
    expected = [
        plain | {
            "name": "location_linear_distance",
            "nominal": 20,
            "deviations": [-0.2, 0.1],
            "faces": [{faces[0]}, {faces[3]}],
        },
        plain | {
            "name": "size_thickness",
            "nominal": 38.1,
            "deviations": None,
            "faces": [{faces[4], faces[5]}, set()],
        },
        {
            "kind": "position",
            "value": 0.05,
            "datums": ["A", "B", "C"],
            "datum_faces": [{face} for face in faces[:3]],
            "modifiers": ["maximum_material_requirement"],
            "zone": "⌀",
            "projected": None,
            "faces": {faces[3]},
        },
    ]
    found = rounded(reading.dimensions + reading.tolerances)
    if found != expected:
        sys.exit(f"{path.name}: OpenCASCADE reads\n{found}\nin place of\n{expected}")


if __name__ == "__main__":
    paths = [BLOCK] + [Path(sys.argv[2]) / name for name in FILES]
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            check(sys.argv[1], path, Path(folder) / "toleranced.stp")
    print(f"OpenCASCADE reads 2 dimensions, 3 datums and a tolerance on their faces in {len(paths)} files")
