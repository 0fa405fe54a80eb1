"""The arrays, numbers and texts of a MATLAB or HDF5 file, named as MATLAB names them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from .._limits import check_samples
from ..names import _in_counting_order

Leaves = dict[str, Array]  # of numbers or of text


def _members(node: Any) -> Any:
    """A struct as a mapping, and a cell or a struct array as a list."""
    if hasattr(node, "_fieldnames"):  # a struct that SciPy has left as an object
        return {field: getattr(node, field) for field in node._fieldnames}
    if isinstance(node, np.ndarray) and node.dtype.names:
        return {field: node[field] for field in node.dtype.names}
    if isinstance(node, np.ndarray) and node.dtype.kind in "OSU":
        return node.item() if node.ndim == 0 else node.ravel(order="F").tolist()
    return node


def _text(raw: bytes) -> str:
    return raw.decode("latin-1" if raw.startswith(b"\xb5") else "utf-8", "replace")  # as in µV


def _leaves(node: Any, name: str) -> Iterator[tuple[str, Array]]:
    """Empty, sparse and complex arrays give nothing."""
    node = _members(node)
    items = node if isinstance(node, list) else [node]
    if isinstance(node, Mapping):
        for key in sorted(node, key=_in_counting_order):
            if not key.startswith("__"):
                yield from _leaves(node[key], f"{name}.{key}" if name else key)
    elif items and all(isinstance(item, str | bytes) for item in items):
        yield name, np.squeeze([text if isinstance(text, str) else _text(text) for text in items])
    elif isinstance(node, list):
        structs = all(isinstance(_members(item), Mapping) for item in node)
        for k, item in enumerate(node, start=1):
            yield from _leaves(item, f"{name}({k})" if structs else f"{name}{{{k}}}")
    elif (array := np.asarray(node)).dtype.kind in "fiu" and array.size:
        yield name, array


def leaves_of(tree: Mapping[str, Any]) -> Leaves:
    return dict(_leaves(tree, ""))


def _from_hdf5(node: Any, above: tuple[Any, ...] = ()) -> Any:
    """As `loadmat` would give it. A dataset's attributes stand beside it, as `name.attribute`."""
    import h5py

    kind = node.attrs.get("MATLAB_class", b"")
    is_empty = "MATLAB_empty" in node.attrs or "MATLAB_sparse" in node.attrs
    if is_empty or isinstance(node, h5py.Datatype) or node in above:  # links may form a circle
        return None
    above = (*above, node)
    if isinstance(node, h5py.Group):
        members = {key: item for key, item in node.items() if item is not None and key[0] != "#"}
        tree = {key: _from_hdf5(item, above) for key, item in members.items()}
        if tree and all(
            isinstance(tree[key], list) and "MATLAB_class" not in members[key].attrs for key in tree
        ):  # a struct array holds a list for each field
            structs = [
                dict(zip(tree, row, strict=True)) for row in zip(*tree.values(), strict=True)
            ]
            return structs[0] if len(structs) == 1 else structs
        for key, item in members.items():
            tree |= {
                f"{key}.{a}": v for a, v in item.attrs.items() if a[:6] not in ("MATLAB", "H5PATH")
            }
        return tree
    check_samples(max(node.shape or (0,)))
    if h5py.check_ref_dtype(node.dtype):
        return [_from_hdf5(node.file[to], above) if to else None for to in np.ravel(node[()])]
    return "".join(map(chr, node[()].ravel())) if kind in (b"char", "char") else node[()]


def _is_hdf5(path: Path) -> bool:
    """Its signature may follow a user's block of 512 bytes, 1,024 bytes, and so on."""
    places = (0, *(2**power for power in range(9, path.stat().st_size.bit_length())))
    return any(np.fromfile(path, "S4", 1, offset=place).tobytes() == b"\x89HDF" for place in places)


def _top_names(path: Path) -> list[str]:
    """Return the first two levels of an HDF5 file, or a MAT file's variables with their sizes."""
    if _is_hdf5(path):
        import h5py

        with h5py.File(path, "r") as root:
            groups = [key for key, item in root.items() if isinstance(item, h5py.Group)]
            inner = [f"{group}/{key}" for group in groups for key in root[group]]
            return [*root, *inner, *(f"@{key}" for key in root.attrs)]
    if path.suffix.lower() == ".mat":
        from scipy.io import whosmat

        with suppress(Exception):  # it fails on MATLAB's objects, which `loadmat` passes over
            return [f"{name} {'x'.join(map(str, shape))}" for name, shape, _ in whosmat(path)]
    return []


def matlab_leaves(path: Path) -> Leaves:
    if not _is_hdf5(path):
        from scipy.io import loadmat

        return leaves_of(loadmat(path, simplify_cells=True))
    import h5py  # v7.3

    with h5py.File(path, "r") as root:
        return leaves_of(dict(root.attrs) | _from_hdf5(root))
