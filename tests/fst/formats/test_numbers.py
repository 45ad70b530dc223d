"""The parser of reals for standard libraries that have none, which no other test here reaches."""

import math
import random
import re
import shutil
import struct
import subprocess
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

REAL = re.compile(r"-?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|inf|infinity)", re.IGNORECASE)
EDGES = [
    *("", ".", "-", "-0", "1e", "1e+", "1,5", "0x1p3", "nan", "infin", "-INF", "Infinity", " 1"),
    *("3.4028235e38", "3.4028236e38", "1e-45", "7e-46", "5e-324", "2e-324", "1.8e308"),
    "1.00000005960464477539062500000000000000000001",  # a double would round it twice
    "0e99999999999999999999",
    "1e-99999999999999999999",
    "0." + "0" * 999 + "1e1000",
]


def expected(text):
    """The bits of the float and of the double, each as a double's."""
    if not REAL.fullmatch(text):
        return "none none"
    double = float(text)
    with np.errstate(over="ignore"):
        single = np.float32(double)
        beyond = float(
            np.nextafter(single, np.float32(math.copysign(math.inf, double - float(single))))
        )
    is_halfway = math.isfinite(double) and double == (float(single) + beyond) / 2
    passes = is_halfway and Decimal(text).compare(Decimal(double)) == math.copysign(
        1, beyond - double
    )
    is_zero = not text.lower().partition("e")[0].strip("-.0")
    return " ".join(
        "none"
        if (math.isinf(real) and "inf" not in text.lower()) or (real == 0 and not is_zero)
        else str(struct.unpack("q", struct.pack("d", real))[0])
        for real in (beyond if passes else float(single), double)
    )


def test_it_reads_what_python_does(tmp_path):
    if not (compiler := shutil.which("c++")):
        pytest.skip("there is no C++ compiler")
    here, program = Path(__file__), tmp_path / "check"
    source, headers = here.with_name("numbers_check.cpp"), here.parents[3] / "grmkit"
    subprocess.run([compiler, "-std=c++20", f"-I{headers}", source, "-o", program], check=True)
    rng = random.Random(0)
    texts = EDGES + ["".join(rng.choices("00123456789..--+eE", k=n % 9)) for n in range(5000)]
    texts += [repr(rng.gauss() * 10.0 ** rng.randint(-50, 50)) for _ in range(1000)]
    lines = "".join(f"{text}\n" for text in texts)
    found = subprocess.run([program], input=lines, capture_output=True, text=True, check=True)
    assert dict(zip(texts, found.stdout.splitlines(), strict=True)) == {
        text: expected(text) for text in texts
    }
