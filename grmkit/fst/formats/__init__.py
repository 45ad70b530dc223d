"""Machines, symbol tables and lattices in files: those of other toolkits, and our own."""

from grmkit.exports import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(__name__)
