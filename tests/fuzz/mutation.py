"""Seeded damage to a file."""

import re
import struct

NUMBERS = [b"0", b"-1", b"0.5", b"1e39", b"1e999", b"nan", b"inf", b"2147483648", b"9" * 30]
ODD_BYTES = [b"\0", b"\xff", b"\r", b"\n", b"\t", b" ", b'"', b"\\", "é\u0301😀".encode()]
INTEGERS = [
    *(struct.pack("<i", each) for each in (0, 1, -1, -2, 2**31 - 1, -(2**31))),
    *(struct.pack("<q", each) for each in (2**32, 2**60, -1)),
    *(struct.pack("<f", float(each)) for each in ("nan", "inf", "-inf")),
]


def mutate(rng, samples, keywords):
    data = rng.choice(samples)
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        data = _change(rng, data, rng.choice(samples), keywords)
    return data


def _change(rng, data, other, keywords):
    start = rng.randrange(len(data) + 1)
    end = start + rng.choice([0, 1, 1, 2, 4, 16])
    match rng.randrange(8):
        case 0:
            new, end = b"", rng.choice([end, end, len(data)])
        case 1:
            new, end = rng.randbytes(1), start + 1
        case 2:
            new = rng.choice(ODD_BYTES)
        case 3:
            new = rng.choice(INTEGERS)
            end = start + len(new)
        case 4 if numbers := list(re.finditer(rb"-?[0-9][0-9.]*", data)):
            new, (start, end) = rng.choice(NUMBERS), rng.choice(numbers).span()
        case 5 if keywords:
            new = rng.choice(keywords)
        case 6 if lines := data.splitlines(keepends=True):
            lines[rng.randrange(len(lines))] = rng.choice([b"", *lines])
            return b"".join(lines)
        case _:
            at = rng.randrange(len(other) + 1)
            new = other[at : at + rng.randrange(1, 24)]
    return data[:start] + new + data[end:]
