"""A lattice as a machine, with a state for each node and an arc for each link, and its costs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from grmkit.fst import Fst, FstBuilder
from grmkit.fst.lattices.values import Floats, Integers
from grmkit.fst.tokens import TokenType

if TYPE_CHECKING:
    from grmkit.fst.lattices.lattice import Lattice


def machine_of(
    lattice: Lattice,
    inputs: ArrayLike,
    outputs: ArrayLike,
    costs: ArrayLike,
    input_type: TokenType,
    output_type: TokenType,
    semiring: str = "tropical",
) -> Fst:
    builder = FstBuilder(semiring=semiring, token_type=input_type, output_type=output_type)
    builder.add_states(lattice.num_nodes)
    builder.start = lattice.start
    builder.set_final(lattice.end)
    builder.add_arcs(lattice.sources, lattice.targets, inputs, outputs, costs)
    return builder.build()


def numbered(lattice: Lattice, costs: ArrayLike, semiring: str = "tropical") -> Fst:
    """The machine that reads the numbers of links, and writes their words.

    Any algorithm keeps those numbers, which lead back to all that a link has.
    """
    numbers = link_numbers(lattice)
    return machine_of(lattice, numbers, lattice._spoken, costs, "utf8", lattice.words, semiring)


def link_numbers(lattice: Lattice) -> Integers:
    """They start at 1, since they are labels."""
    return np.arange(1, lattice.num_links + 1)


def links_of(machine: Fst) -> Integers:
    """The link of each arc of a machine that reads `link_numbers`."""
    links: Integers = machine.arrays().arcs["input"] - 1
    return links


def scaled_costs(lattice: Lattice) -> tuple[Floats, Floats]:
    """Each link's acoustic cost, and all its others together with the word penalty."""
    others = (
        scaled(lattice.graph, lattice.lm_scale)
        + scaled(lattice.pronunciation, lattice.pronunciation_scale)
        + lattice.word_penalty * (lattice.labels != 0)
    )
    return scaled(lattice.acoustic, lattice.acoustic_scale), others


def scaled(costs: Floats, scale: float) -> Floats:
    """An impossible link stays impossible, also under a scale of 0."""
    products: Floats = np.multiply(costs, scale, out=costs.copy(), where=costs < math.inf)
    return products
