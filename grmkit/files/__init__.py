"""The one way to open a user's file, and to write a file or a folder. `-` names a pipe."""

from grmkit.exports import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(__name__)
