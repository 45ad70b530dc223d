"""Where the `grmkit` process starts."""

import gc
import os
import sys


def run() -> None:
    if sys.getfilesystemencoding() == "ascii":
        # In such a locale Python could not open a file that a grammar names with an accent.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    # Collections during the imports and at the exit would be a fifth of a short command's time.
    gc.set_threshold(100_000)
    # Nothing here multiplies matrices, and numpy's threads cost time and much address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from grmkit.cli import main

    try:
        # On Windows click would expand `*`, `$` and `%` in a text or an expression.
        main(prog_name="grmkit", windows_expand_args=False)
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
