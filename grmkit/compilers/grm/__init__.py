"""The `.grm` language: Thrax's, with regexes, rules and tests. See docs/grammar-language.md."""

from grmkit.compilers.grm.building import Build, compile_grammar, expression_grammar
from grmkit.compilers.grm.compilation import SEMIRINGS
from grmkit.compilers.grm.grammar import Grammar
from grmkit.compilers.grm.testing import FailedTest

__all__ = [
    "SEMIRINGS",
    "Build",
    "FailedTest",
    "Grammar",
    "compile_grammar",
    "expression_grammar",
]
