"""Weighted context-dependent rewrite rules. docs/rules.md defines their meaning."""

from grmkit.compilers.rewrite.boundaries import BOS, EOS
from grmkit.compilers.rewrite.compiler import Direction, rewrite, rewrite_parallel, rewrite_within
from grmkit.compilers.rewrite.rule import Rule

__all__ = ["BOS", "EOS", "Direction", "Rule", "rewrite", "rewrite_parallel", "rewrite_within"]
