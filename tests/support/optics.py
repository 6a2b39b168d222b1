"""Optical devices from their JSON, and their exact matrices as floats."""

import numpy as np

from certify.format.fields import Field
from certify.format.optics import read_receiver
from certify.format.setup import read_protocol


def built(receiver):
    result = read_receiver(Field(receiver, "receiver"))
    result.check()
    return result


def protocol(json):
    return read_protocol(Field(json, "protocol"))


def floats(matrix):
    return np.array([[complex(x) for x in row] for row in matrix.ball().tolist()])
