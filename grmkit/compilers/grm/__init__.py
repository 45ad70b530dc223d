"""The `.grm` language: Thrax's, with regexes, rules and tests. See docs/grammar-language.md."""

from grmkit.compilers.grm.building import (
    Build,
    compile_expression,
    compile_grammar,
    expression_grammar,
)
from grmkit.compilers.grm.compilation import SEMIRINGS
from grmkit.compilers.grm.grammar import Grammar
from grmkit.compilers.grm.testing import Failure

__all__ = [
    "SEMIRINGS",
    "Build",
    "Failure",
    "Grammar",
    "compile_expression",
    "compile_grammar",
    "expression_grammar",
]
