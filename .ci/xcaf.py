"""Opens a STEP file in OpenCASCADE, and reads the labels and attributes that its API gives as out-parameters."""

import sys

from OCP.collections import Sequence_TDF_Label
from OCP.IFSelect import IFSelect_RetDone
from OCP.Message import Message
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location


class Document:
    """A STEP file with its names, colours, materials, tolerances and user-defined attributes."""

    def __init__(self, path):
        Message.DefaultMessenger_s().ChangePrinters().Clear()
        self.document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
        self.reader = STEPCAFControl_Reader()
        self.reader.SetMetaMode(True)
        if self.reader.ReadFile(str(path)) != IFSelect_RetDone:
            sys.exit(f"OpenCASCADE cannot read {path}")
        # False for a sound file too, if it has no shape.
        self.is_transferred = self.reader.Transfer(self.document)


def labels(fill):
    sequence = Sequence_TDF_Label()
    fill(sequence)
    return [sequence.Value(index) for index in range(1, sequence.Length() + 1)]


def attribute(label, kind):
    found = kind()
    has_it = label.IsAttribute(kind.GetID_s()) and label.FindAttribute(kind.GetID_s(), found)
    return found if has_it else None


def key_of(shape):
    """The same for a shape wherever it is placed."""
    return hash(shape.Located(TopLoc_Location()))
