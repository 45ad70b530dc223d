"""Compile regexes, rewrite rules, grammars and n-gram models into weighted transducers."""

from grmkit.exports import lazy_exports

__all__, _exported, __dir__ = lazy_exports(__name__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from grmkit.version import version

        return version()
    return _exported(name)
