"""Writes MAT files of each version. A dict is a struct, and a list of dicts an array of them."""
import ctypes
import struct

import h5py
import numpy
import scipy.io

VERSIONS = ["4", "5", "compressed", "7.3"]


def for_scipy(value):
    if isinstance(value, dict):
        return {key: for_scipy(part) for key, part in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        rows = [tuple(map(for_scipy, each.values())) for each in value]
        array = numpy.empty((1, len(rows)), [(key, object) for key in value[0]])
        array[0] = rows
        return array
    return value


def set_class(item, kind):
    """As MATLAB does: of a type that ends in a NUL, but with no room for one."""
    item.attrs.pop("MATLAB_class", None)
    text = h5py.h5t.C_S1.copy()
    text.set_size(len(kind))
    attribute = h5py.h5a.create(item.id, b"MATLAB_class", text, h5py.h5s.create(h5py.h5s.SCALAR))
    attribute.write(numpy.array(kind.encode()), text)
    return item


def add_struct(group, name, fields):
    item = group.create_group(name)
    letters = [ctypes.create_string_buffer(field.encode()) for field in fields]
    spans = numpy.array([(len(each) - 1, ctypes.addressof(each)) for each in letters], numpy.uintp)
    kind = h5py.h5t.vlen_create(h5py.h5t.C_S1)
    attribute = h5py.h5a.create(
        item.id, b"MATLAB_fields", kind, h5py.h5s.create_simple((len(spans),))
    )
    attribute.write(spans.view(f"V{spans[0].nbytes}")[:, 0], kind)
    return item


def add_to_hdf5(group, name, value):
    if isinstance(value, list) and value and isinstance(value[0], dict):
        item, kind = add_struct(group, name, value[0]), "struct"
        store = group.file.require_group("#refs#")
        for key in value[0]:
            links = [add_to_hdf5(store, str(len(store)), each[key]).ref for each in value]
            item.create_dataset(key, (len(links), 1), h5py.ref_dtype)[:, 0] = links
    elif isinstance(value, dict):
        item, kind = add_struct(group, name, value), "struct"
        for key, part in value.items():
            add_to_hdf5(item, key, part)
    else:
        is_text = isinstance(value, str)
        array = numpy.frombuffer(value.encode("utf-16-le"), "<u2") if is_text else value
        array = numpy.atleast_2d(array)
        kind = (
            "char"
            if is_text
            else {"float64": "double", "float32": "single"}.get(array.dtype.name, array.dtype.name)
        )
        if array.size:
            item = group.create_dataset(name, data=array.T, compression="gzip")
        else:
            item = group.create_dataset(name, data=numpy.zeros(2, "u8"))
            item.attrs["MATLAB_empty"] = numpy.uint8(1)
    return set_class(item, kind)


def write_mat(path, version, variables):
    if version != "7.3":
        scipy.io.savemat(
            path,
            for_scipy(variables),
            appendmat=False,
            format="4" if version == "4" else "5",
            do_compression=version == "compressed",
        )
        return path
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            add_to_hdf5(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def element(kind, body):
    """One of version 5."""
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


def add_object(path, version, name):
    """As MATLAB saves a timeseries."""
    handle = numpy.array([[0xDD000000, 2, 1, 1, 1, 1]], "<u4")
    if version == "7.3":
        with h5py.File(path, "r+") as file:
            set_class(add_to_hdf5(file, name, handle), "timeseries")
        return

    def matrix(kind, *parts):
        return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))

    inner = matrix(
        13, element(5, struct.pack("<2i", 6, 1)), element(1, b""), element(6, handle.tobytes())
    )
    texts = [element(1, text.encode()) for text in (name, "MCOS", "timeseries")]
    saved = path.read_bytes()
    path.write_bytes(saved[:128] + matrix(17, *texts, inner) + saved[128:])
