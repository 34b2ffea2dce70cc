"""Names for arrays in annotations. They tell the reader; NumPy's stubs lose the element type too often to check it."""

from typing import Any

from numpy.typing import NDArray

Floats = NDArray[Any]
Complexes = NDArray[Any]
Ints = NDArray[Any]
Mask = NDArray[Any]
