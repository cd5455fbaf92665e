"""Small grids for tests, and files of them laid out by hand from the formats' descriptions."""

import struct

import numpy as np

from surveyheights.files import SourceFile
from surveyheights.geoids.grid import GeoidGrid
from surveyheights.geoids.grid_geoid import GridGeoid
from surveyheights.geoids.model import GeoidInfo

INFO = GeoidInfo("patch", "Patch", "Local", None, SourceFile("patch", ""), "interpolation")
SOUTH, WEST, LATITUDE_STEP, LONGITUDE_STEP, ROWS, COLUMNS = -36.5, 146.0, 1 / 60, 1 / 30, 9, 14
NORTH, EAST = SOUTH + (ROWS - 1) * LATITUDE_STEP, WEST + (COLUMNS - 1) * LONGITUDE_STEP


def slope(latitude, longitude):
    """Like the geoid in Victoria, but with no symmetry to hide a flip."""
    north, east = latitude - SOUTH, longitude - WEST
    return 9.205 + 3.1 * north + 1.7 * east + 2.3 * north * east - 0.9 * east**2


def patch():
    latitude = SOUTH + LATITUDE_STEP * np.arange(ROWS)[:, None]
    longitude = WEST + LONGITUDE_STEP * np.arange(COLUMNS)
    return GeoidGrid(SOUTH, WEST, LATITUDE_STEP, LONGITUDE_STEP, slope(latitude, longitude))


def geoid_of(grid, interpolation="bicubic"):
    return GridGeoid(grid, INFO, interpolation)


def places(count=200, inset=0):
    """Random latitudes and longitudes in the patch, `inset` cells clear of its edges."""
    random = np.random.default_rng(1)
    up, across = inset * LATITUDE_STEP, inset * LONGITUDE_STEP
    return (
        random.uniform(SOUTH + up, NORTH - up, count),
        random.uniform(WEST + across, EAST - across, count),
    )


def at(*values):
    return np.array(values, dtype=float)


def nodes_of(geoid):
    lattice = geoid.grid.lattice
    return geoid.grid.window("separation", slice(0, lattice.rows), slice(0, lattice.columns))


def write_tiff(path, bands=None, *, crs="EPSG:4283", tags=None, properties=None, **profile):
    """The patch, or these bands (rows from the south), through GDAL alone."""
    import rasterio

    bands = np.asarray([patch().values] if bands is None else bands)
    corner = rasterio.Affine(
        LONGITUDE_STEP, 0, WEST - LONGITUDE_STEP / 2, 0, -LATITUDE_STEP, NORTH + LATITUDE_STEP / 2
    )
    profile = {"driver": "GTiff", "dtype": "float32", "transform": corner, "crs": crs, **profile}
    count, height, width = bands.shape
    with rasterio.open(path, "w", count=count, height=height, width=width, **profile) as dataset:
        dataset.update_tags(**(tags or {}))
        for name, value in (properties or {}).items():
            setattr(dataset, name, value)
        dataset.write(bands[:, ::-1].astype(profile["dtype"]))
    return path


def ntv2_bytes(fields, source="GDA94", target="AHD_1971", order="<"):
    """`fields` are four arrays or constants over the patch."""

    def record(name, value):
        kind = {int: "i4x", float: "d", bytes: "8s"}[type(value)]
        return name.ljust(8).encode() + struct.pack(order + kind, value)

    def words(**values):
        return {name: value.ljust(8).encode() for name, value in values.items()}

    header = {
        **{"NUM_OREC": 11, "NUM_SREC": 11, "NUM_FILE": 1},
        **words(GS_TYPE="SECONDS", VERSION="1", SYSTEM_F=source, SYSTEM_T=target),
        **dict.fromkeys(["MAJOR_F", "MINOR_F", "MAJOR_T", "MINOR_T"], 6378137.0),
        **words(SUB_NAME="PATCH", PARENT="NONE", CREATED="", UPDATED=""),
        **{"S_LAT": SOUTH * 3600, "N_LAT": NORTH * 3600},
        **{"E_LONG": -EAST * 3600, "W_LONG": -WEST * 3600},
        **{"LAT_INC": 60.0, "LONG_INC": 120.0, "GS_COUNT": ROWS * COLUMNS},
    }
    nodes = np.stack([np.broadcast_to(field, (ROWS, COLUMNS)) for field in fields], axis=-1)
    body = nodes[:, ::-1].astype(order + "f4").tobytes()
    return b"".join(record(*item) for item in header.items()) + body + record("END", 0)


def _text_rows(values):
    return "".join(" ".join(f"{value:.4f}" for value in row) + "\n" for row in values)


def gravsoft_bytes():
    header = f"{SOUTH:.6f} {NORTH:.6f} {WEST:.6f} {EAST:.6f} 0.0167 0.0333\n"
    return (header + _text_rows(patch().values[::-1])).encode()


def isg_bytes():
    entries = {
        "model name": ": PATCH",
        "data type": ": geoid",
        "data units": ": meters",
        "data format": ": grid",
        "data ordering": ": N-to-S, W-to-E",
        "coord type": ": geodetic",
        "coord units": ": deg",
        "lat min": f"= {SOUTH - LATITUDE_STEP / 2:.10f}",
        "lat max": f"= {NORTH + LATITUDE_STEP / 2:.10f}",
        "lon min": f"= {WEST - LONGITUDE_STEP / 2:.10f}",
        "lon max": f"= {EAST + LONGITUDE_STEP / 2:.10f}",
        "delta lat": f"= {LATITUDE_STEP:.12f}",
        "delta lon": f"= {LONGITUDE_STEP:.12f}",
        "nrows": f"= {ROWS}",
        "ncols": f"= {COLUMNS}",
        "nodata": "= -9999.0000",
        "ISG format": "= 2.0",
    }
    header = "".join(f"{name:15}{value}\n" for name, value in entries.items())
    rows = _text_rows(patch().values[::-1])
    return f"begin_of_head ====\n{header}end_of_head ====\n{rows}".encode()


def ngs_bytes():
    header = struct.pack("<4d3i", SOUTH, WEST, LATITUDE_STEP, LONGITUDE_STEP, ROWS, COLUMNS, 1)
    return header + patch().values.astype("<f4").tobytes()


def byn_bytes(kind=1):
    limits = (round(limit * 3600) for limit in (SOUTH, NORTH, WEST, EAST))
    header = struct.pack("<4i4hdh14xh", *limits, 60, 120, 0, kind, 10_000.0, 4, 1).ljust(80, b"\0")
    return header + np.rint(patch().values[::-1] * 10_000).astype("<i4").tobytes()


def pgm_bytes(stored):
    """`stored` has rows from the north pole; N = −108 + 0.003 × value."""
    rows, columns = stored.shape
    header = f"P5\n# Offset -108\n# Scale 0.003\n{columns} {rows}\n65535\n"
    return header.encode() + stored.astype(">u2").tobytes()


READ_ONLY = {".gri": gravsoft_bytes, ".isg": isg_bytes, ".bin": ngs_bytes, ".byn": byn_bytes}
WRITTEN = (".gsb", ".dat", ".tif", ".gtx", ".grd", ".gsf", ".xyz")


def patch_file(folder, extension, stem="patch"):
    """The patch in any format that can hold it."""
    from surveyheights.geoids.writing import write_grid

    path = folder / f"{stem}{extension}"
    if extension in READ_ONLY:
        path.write_bytes(READ_ONLY[extension]())
    else:
        write_grid(patch(), path)
    return path
