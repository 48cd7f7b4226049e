"""Reads the labels and attributes of an OpenCASCADE document, which its API gives as out-parameters."""

from OCP.collections import Sequence_TDF_Label


def labels(fill):
    sequence = Sequence_TDF_Label()
    fill(sequence)
    return [sequence.Value(index) for index in range(1, sequence.Length() + 1)]


def attribute(label, kind):
    found = kind()
    has_it = label.IsAttribute(kind.GetID_s()) and label.FindAttribute(kind.GetID_s(), found)
    return found if has_it else None
