"""Writes MDF 4 block by block, so that a test can build any layout, or a broken one."""
import struct
import zlib

UNSIGNED, UNSIGNED_BIG, SIGNED, SIGNED_BIG, FLOAT, FLOAT_BIG, LATIN, UTF8 = range(8)
BYTES = 10


class Mdf:
    """Each method adds a block and gives its link."""

    def __init__(self, unfinished=0):
        mark = b"UnFinMF " if unfinished else b"MDF     "
        self.bytes = bytearray(
            mark + b"4.10    skoro   " + struct.pack("<4xH30xH2x", 410, unfinished)
        )
        self.last_section = self.block("HD", [0] * 6, bytes(32))

    def block(self, kind, links, body):
        self.bytes += bytes(-len(self.bytes) % 8)
        at = len(self.bytes)
        size = 24 + 8 * len(links) + len(body)
        self.bytes += b"##" + kind.encode()
        self.bytes += struct.pack(f"<4x{2 + len(links)}Q", size, len(links), *links) + body
        return at

    def patch(self, at, form, value):
        struct.pack_into(form, self.bytes, at, value)

    def link(self, block, place, target):
        self.patch(block + 24 + 8 * place, "<Q", target)

    def chain(self, blocks):
        for block, after in zip(blocks, blocks[1:]):
            self.link(block, 0, after)
        return blocks[0]

    def text(self, text):
        return self.block("TX", [], text.encode() + b"\0") if text else 0

    def conversion(self, rule, numbers=(), targets=(), unit=""):
        links = [self.text(target) if isinstance(target, str) else target for target in targets]
        body = struct.pack(
            f"<BBHHH{2 + len(numbers)}d", rule, 0, 0, len(links), len(numbers), 0, 0, *numbers
        )
        return self.block("CC", [0, self.text(unit), 0, 0, *links], body)

    def channel(
        self,
        name,
        offset,
        form=FLOAT,
        bits=64,
        bit=0,
        kind=0,
        unit="",
        conversion=0,
        invalid=None,
        parts=0,
        data=0,
    ):
        sync, flags = int(kind in (2, 3)), 0 if invalid is None else 2
        body = struct.pack("<4B4I52x", kind, sync, form, bit, offset, bits, flags, invalid or 0)
        links = [0, parts, self.text(name), 0, conversion, data, self.text(unit), 0]
        return self.block("CN", links, body)

    def time(self, name="t", **options):
        return self.channel(name, 0, kind=2, **options)

    def array(self, stride, *sizes):
        body = struct.pack(f"<BBHIiI{len(sizes)}Q", 0, 0, len(sizes), 0, stride, 0, *sizes)
        return self.block("CA", [0], body)

    def group(self, channels, count, size, invalid_bytes=0, number=0, flags=0):
        body = struct.pack("<QQHH4xII", number, count, flags, 0, size, invalid_bytes)
        return self.block("CG", [0, self.chain(channels), 0, 0, 0, 0], body)

    def section(self, groups, data, id_size=0):
        section = self.block("DG", [0, self.chain(groups), data, 0], struct.pack("<B7x", id_size))
        self.link(self.last_section, 0, section)
        self.last_section = section
        return section

    def data(self, records):
        return self.block("DT", [], records)

    def zipped(self, records, columns=0):
        rows = len(records) // columns if columns else 0
        turned = b"".join(records[k:rows * columns:columns] for k in range(columns))
        packed = zlib.compress(turned + records[rows * columns:])
        head = struct.pack("<2sBxIQQ", b"DT", columns > 0, columns, len(records), len(packed))
        return self.block("DZ", [], head + packed)

    def list(self, pieces):
        return self.block("DL", [0, *pieces], struct.pack(f"<4xI{8 * len(pieces)}x", len(pieces)))

    def table(self, columns, store=None):
        """A sorted group of doubles, whose first column is its time."""
        names = list(columns)
        channels = [self.channel(name, 8 * k, kind=2 * (k == 0)) for k, name in enumerate(names)]
        rows = list(zip(*columns.values()))
        data = (store or Mdf.data)(self, records(f"<{len(names)}d", rows))
        group = self.group(channels, len(rows), 8 * len(names))
        return {
            "section": self.section([group], data),
            "group": group,
            "data": data,
            **dict(zip(names, channels)),
        }

    def save(self, path):
        path.write_bytes(self.bytes)
        return path


def records(form, rows):
    return b"".join(struct.pack(form, *row) for row in rows)
