"""Builds the model in fmu/ as an FMU of either version."""
import enum
import functools
import pathlib
import platform
import subprocess
import tempfile
import zipfile
from xml.etree import ElementTree

SOURCES = pathlib.Path(__file__).parent / "fmu"
RESOURCE = 42.5
Fault = enum.IntEnum(
    "Fault", "CRASH HANG FAIL EXIT PRINT LEAK END CRAWL GIVE_UP PANIC SPAWN RESET TRIP"
)

# In the order of their references: the name, the causality, FMI 3's type and the start.
VARIABLES = [
    ("u", "input", "Float64", "0.5"),
    ("n", "input", "Int8", "0"),
    ("on", "input", "Boolean", "false"),
    ("select", "input", "Enumeration", "1"),
    ("fault", "input", "UInt8", "0"),
    ("gain", "parameter", "Float64", "1"),
    ("fault_at", "parameter", "Float64", "0"),
    ("label", "parameter", "String", ""),
    ("area", "output", "Float64", None),
    ("clock", "output", "Float64", None),
    ("echo", "output", "Float64", None),
    ("steps", "output", "UInt32", None),
    ("twice", "output", "Int16", None),
    ("is_on", "output", "Boolean", None),
    ("mode", "output", "Enumeration", None),
    ("resource", "output", "Float32", None),
    ("label_length", "output", "UInt16", None),
    ("hidden", "local", "Float64", None),
    ("size", "structuralParameter", "UInt64", "2"),
    ("v", "input", "Float64", "0 0"),
    ("weights", "parameter", "Float64", "1"),
    ("w", "output", "Float64", None),
]
SIZE = 18
DEPENDENCIES = {"area": "", "echo": "u", "twice": "n", "is_on": "on", "mode": "select"}
ITEMS = {"IDLE": 1, "RUN": 2, "STOP": 7}


def add(parent, tag, **attributes):
    given = {key: str(value) for key, value in attributes.items() if value is not None}
    return ElementTree.SubElement(parent, tag, given)


def add_variable(parent, version, reference, name, causality, kind, start):
    own = {"name": name, "valueReference": reference, "causality": causality}
    typed = {"declaredType": "Mode" if kind == "Enumeration" else None, "start": start}
    typed["unit"] = "m" if name == "area" else None
    if version == 2:
        kind = "Real" if "Float" in kind else "Integer" if "Int" in kind else kind
        add(add(parent, "ScalarVariable", **own), kind, **typed)
    elif kind == "String":
        add(add(parent, kind, **own), "Start", value=start)
    elif reference > SIZE:
        add(add(parent, kind, **own, **typed), "Dimension", valueReference=SIZE)
    else:
        add(parent, kind, **own, **typed)


def add_structure(root):
    """Only the outputs that DEPENDENCIES names say what they depend on."""
    references = {variable[0]: reference for reference, variable in enumerate(VARIABLES)}
    structure = add(root, "ModelStructure")
    for name, causality, *_ in VARIABLES:
        if causality == "output":
            inputs = DEPENDENCIES.get(name)
            listed = inputs and " ".join(str(references[known]) for known in inputs.split())
            add(structure, "Output", valueReference=references[name], dependencies=listed)


def description(
    version, step=None, is_fixed=False, span=(None, None), internal_step=None, has_events=False
):
    token = "guid" if version == 2 else "instantiationToken"
    facts = {"fmiVersion": f"{version}.0", "modelName": "Plant", token: "{plant}"}
    root = ElementTree.Element("fmiModelDescription", facts)
    varies = str(not is_fixed).lower()
    add(
        root,
        "CoSimulation",
        modelIdentifier="plant",
        canHandleVariableCommunicationStepSize=varies,
        fixedInternalStepSize=internal_step,
        hasEventMode="true" if has_events else None,
    )
    types = add(root, "TypeDefinitions")
    if version == 2:
        mode = add(add(types, "SimpleType", name="Mode"), "Enumeration")
    else:
        mode = add(types, "EnumerationType", name="Mode")
    for name, value in ITEMS.items():
        add(mode, "Item", name=name, value=value)
    times = dict(zip(("startTime", "stopTime"), span))
    add(root, "DefaultExperiment", tolerance=1e-5, stepSize=step, **times)
    variables = add(root, "ModelVariables")
    for reference, variable in enumerate(VARIABLES[: SIZE if version == 2 else None]):
        add_variable(variables, version, reference, *variable)
    if version == 3:
        add_structure(root)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode")


@functools.cache
def binary(version, is_fixed, internal_step=None, has_events=False):
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder) / "plant.so"
        flags = ["-shared", "-fPIC", "-O1", "-fvisibility=hidden", *["-DFIXED_STEP"] * is_fixed]
        flags += [f"-DHAS_EVENT_MODE={has_events:d}"]
        flags += [f"-DINTERNAL_STEP={internal_step}"] * bool(internal_step)
        sources = [SOURCES / "plant.c", SOURCES / f"fmi{version}.c"]
        subprocess.run(["cc", *flags, *sources, "-o", path], check=True)
        return path.read_bytes()


def binary_path(version):
    return f"binaries/{'linux64' if version == 2 else platform.machine() + '-linux'}/plant.so"


def build_fmu(path, version=3, step=None, is_fixed=False, files=None, **traits):
    """`files` adds to the archive or replaces in it, and with None removes.

    The traits are further arguments of `description`."""
    built = {name: value for name, value in traits.items() if name != "span"}
    members = {
        "modelDescription.xml": description(version, step, is_fixed, **traits),
        binary_path(version): binary(version, is_fixed, **built),
        "resources/data/number.txt": str(RESOURCE),
        **(files or {}),
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            if content is not None:
                archive.writestr(name, content)
    return path
