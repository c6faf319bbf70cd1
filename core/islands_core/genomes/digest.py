"""Know the user's data again, without storing it."""

import hashlib
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

DEEPEST = 8  # containers within containers, which may hold themselves


def digest(item: Any, depth: int = 0) -> bytes:
    """Of numbers, text, arrays and tables, and the plain containers of those. Any other object counts for nothing."""
    whole = hashlib.sha256()
    if item is None or isinstance(item, bool | int | float | complex | str | bytes):
        whole.update(repr(item.item() if isinstance(item, np.generic) else item).encode())
    elif depth == DEEPEST:
        pass
    elif isinstance(item, list | tuple):
        whole.update(b"".join(digest(each, depth + 1) for each in item))
    elif isinstance(item, Mapping | Set):
        entries = item.items() if isinstance(item, Mapping) else item
        whole.update(b"".join(sorted(digest(each, depth + 1) for each in entries)))
    elif hasattr(item, "__array__") and not isinstance(item, type):
        array = np.asarray(item)
        whole.update(repr((array.dtype.str, array.shape)).encode())
        flat = np.ascontiguousarray(array).reshape(-1)
        whole.update(digest(flat.tolist(), depth + 1) if flat.dtype.kind in "OVT" else flat.view(np.uint8).data)
    return whole.digest()
