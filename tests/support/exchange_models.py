"""Small FBX, Collada, 3DS and 3MF files, built from their specifications.

Each holds a 2×1 rectangle in the xy plane, unless a test changes that.
"""

import base64
import io
import struct
import zipfile

import numpy as np

CORNERS = [(0, 0, 0), (2, 0, 0), (2, 1, 0), (0, 1, 0)]
UV = [(0, 0), (1, 0), (1, 1), (0, 1)]


def record(name, *values, children=()):
    """One record of an FBX. An object's name is a pair, of its class and its own name."""
    return name, values, children


def properties(**values):
    def one(name, value):
        kind = {int: "int", float: "double", tuple: "Vector3D"}[type(value)]
        numbers = map(float, value) if isinstance(value, tuple) else [value]
        return record("P", name.replace("_", " "), kind, "", "A", *numbers)

    return record("Properties70", children=[one(*item) for item in values.items()])


class Fbx:
    """Starts with the rectangle as geometry 1, on no model. Tests add objects and connections."""

    def __init__(self, corners=CORNERS, **settings):
        self.settings, self.objects, self.connections = settings, [], []
        indices = np.int32([*range(len(corners) - 1), -len(corners)])
        layer = [
            record("MappingInformationType", "ByPolygonVertex"),
            record("ReferenceInformationType", "Direct"),
            record("UV", np.resize(np.float64(UV), 2 * len(corners))),
        ]
        materials = [
            record("MappingInformationType", "AllSame"),
            record("ReferenceInformationType", "IndexToDirect"),
            record("Materials", np.int32([0])),
        ]
        layers = {"LayerElementUV": layer, "LayerElementMaterial": materials}
        uses = [
            record("LayerElement", children=[record("Type", kind), record("TypedIndex", 0)])
            for kind in layers
        ]
        self.add(
            "Geometry",
            "",
            "Mesh",
            record("Vertices", np.float64(corners).ravel()),
            record("PolygonVertexIndex", indices),
            *(record(kind, 0, children=children) for kind, children in layers.items()),
            record("Layer", 0, children=uses),
        )

    def add(self, kind, name, subclass, *children):
        number = np.int64(len(self.objects) + 1)
        self.objects.append(record(kind, number, (kind, name), subclass, children=children))
        return number

    def connect(self, child, parent, *slot):
        kind = "OP" if slot else "OO"
        self.connections.append(record("C", kind, np.int64(child), np.int64(parent), *slot))

    def add_model(self, name, parent=0, geometry=1, **values):
        model = self.add("Model", name, "Mesh", record("Version", 232), properties(**values))
        self.connect(model, parent)
        if geometry:
            self.connect(geometry, model)
        return model

    def add_material(self, model, path=None, image=None, **values):
        material = self.add("Material", "paint", "", properties(**values))
        self.connect(material, model)
        if path:
            texture = self.add("Texture", "map", "", record("RelativeFilename", path))
            self.connect(texture, material, "DiffuseColor")
        if image:
            content = record("RelativeFilename", path), record("Content", bytearray(image))
            self.connect(self.add("Video", "map", "Clip", *content), texture)

    def _records(self):
        return [
            record("FBXHeaderExtension", children=[record("FBXVersion", 7400)]),
            record("GlobalSettings", children=[properties(**self.settings)]),
            record("Objects", children=self.objects),
            record("Connections", children=self.connections),
        ]

    def text(self):
        return b"; FBX 7.4.0 project file\n" + b"".join(map(_text_record, self._records()))

    def binary(self, version=7400):
        header = struct.Struct("<QQQB" if version >= 7500 else "<IIIB")
        start = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", version)
        return start + _binary_records(self._records(), len(start), header) + bytes(64)


def _encode(text):
    return text if isinstance(text, bytes) else text.encode()


def _text_record(fbx_record):
    name, values, children = fbx_record

    def format_value(value):
        if isinstance(value, np.ndarray):
            return f"*{len(value)} {{\na: {','.join(map(str, value))}\n}}".encode()
        if isinstance(value, bytearray):
            return b',\n "%b"' % base64.b64encode(value)
        if isinstance(value, tuple):
            value = b"::".join(map(_encode, value))
        return b'"%b"' % _encode(value) if isinstance(value, str | bytes) else str(value).encode()

    body = b" {\n%b}" % b"".join(map(_text_record, children)) if children or not values else b""
    return b"%b: %b%b\n" % (name.encode(), b", ".join(map(format_value, values)), body)


def _binary_value(value):
    if isinstance(value, np.ndarray):
        kind = b"d" if value.dtype.kind == "f" else b"i"
        return kind + struct.pack("<III", len(value), 0, value.nbytes) + value.tobytes()
    if isinstance(value, tuple):
        value = b"\0\1".join(map(_encode, value[::-1]))
    if isinstance(value, str | bytes | bytearray):
        kind, data = (b"R", value) if isinstance(value, bytearray) else (b"S", _encode(value))
        return kind + struct.pack("<I", len(data)) + data
    kind, code = {int: (b"I", "<i"), float: (b"D", "<d"), np.int64: (b"L", "<q")}[type(value)]
    return kind + struct.pack(code, value)


def _binary_records(records, offset, header):
    data = b""
    for name, values, children in records:
        packed = b"".join(map(_binary_value, values))
        start = offset + len(data) + header.size + len(name) + len(packed)
        nested = _binary_records(children, start, header) if children or not values else b""
        data += header.pack(start + len(nested), len(values), len(packed), len(name))
        data += name.encode() + packed + nested
    return data + bytes(header.size)


INSTANCE = """<instance_geometry url="#shape"><bind_material><technique_common>
<instance_material symbol="paint" target="#paint"/>
</technique_common></bind_material></instance_geometry>"""


def collada(nodes=f'<node id="n1" name="wall">{INSTANCE}</node>', asset="", more="", libraries=""):
    """`more` is added to the mesh."""
    return f"""<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset>{asset}</asset>
<library_effects><effect id="red"><profile_COMMON><technique sid="common"><lambert>
<diffuse><color>1 0 0 1</color></diffuse>
</lambert></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="paint"><instance_effect url="#red"/></material></library_materials>
<library_geometries><geometry id="shape"><mesh>
{collada_source("xyz", np.ravel(CORNERS) / 1, "X", "Y", "Z")}
<vertices id="points"><input semantic="POSITION" source="#xyz"/></vertices>
<polylist count="1" material="paint"><input semantic="VERTEX" source="#points" offset="0"/>
<vcount>4</vcount><p>0 1 2 3</p></polylist>{more}
</mesh></geometry></library_geometries>{libraries}
<library_visual_scenes><visual_scene id="all">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#all"/></scene>
</COLLADA>
"""


def collada_source(name, values, *parameters, kind="float"):
    tag = "Name_array" if kind == "name" else "float_array"
    stride = 16 if kind == "float4x4" else len(parameters)
    return f"""<source id="{name}">
<{tag} id="{name}-array" count="{len(values)}">{" ".join(map(str, values))}</{tag}>
<technique_common>
<accessor source="#{name}-array" count="{len(values) // stride}" stride="{stride}">
{"".join(f'<param name="{parameter}" type="{kind}"/>' for parameter in parameters)}
</accessor></technique_common></source>"""


def three_ds(name=b"wall", texture=b"", instances=0):
    def chunk(kind, *parts):
        return struct.pack("<HI", kind, 6 + sum(map(len, parts))) + b"".join(parts)

    def rows(values, kind):
        return struct.pack("<H", len(values)) + np.array(values, kind).tobytes()

    material = [chunk(0xA000, b"paint\0"), chunk(0xA020, chunk(0x11, b"\xff\0\0"))]
    material += [chunk(0xA200, chunk(0xA300, texture + b"\0"))] if texture else []
    painted = chunk(0x4130, b"paint\0", rows([0, 1], "<u2"))
    mesh = chunk(
        0x4100,
        chunk(0x4110, rows(CORNERS, "<f4")),
        chunk(0x4140, rows(UV, "<f4")),
        chunk(0x4120, rows([(0, 1, 2, 0), (0, 2, 3, 0)], "<u2"), painted),
    )
    editor = chunk(0x3D3D, chunk(0xAFFF, *material), chunk(0x4000, name + b"\0", mesh))
    node = chunk(0xB002, chunk(0xB010, name + b"\0", struct.pack("<HHh", 0, 0, -1)))
    keyframer = chunk(0xB000, node * instances) if instances else b""
    return chunk(0x4D4D, chunk(2, struct.pack("<I", 3)), editor, keyframer)


def object_3mf(attributes='id="1" name="wall"', first="", second=""):
    """`first` and `second` are more attributes for the two triangles."""
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>\n' for x, y, z in CORNERS)
    return f"""<object {attributes}><mesh><vertices>{vertices}</vertices><triangles>
<triangle v1="0" v2="1" v3="2" {first}/><triangle v1="0" v2="2" v3="3" {second}/>
</triangles></mesh></object>"""


def model_3mf(resources=None, build='<item objectid="1"/>', attributes='unit="meter"'):
    schemas = "http://schemas.microsoft.com/3dmanufacturing"
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<model {attributes} xmlns="{schemas}/core/2015/02" xmlns:m="{schemas}/material/2015/02"
xmlns:p="{schemas}/production/2015/06" xmlns:b="{schemas}/beamlattice/2017/02">
<resources>{resources or object_3mf()}</resources><build>{build}</build></model>"""


def package_3mf(model=None, parts=None):
    link = """<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Target="/3D/Main.model" Id="rel0"
Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"""
    files = {"_rels/.rels": link, "3D/main.model": model or model_3mf(), **(parts or {})}
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
