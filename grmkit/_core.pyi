"""
The native core. It knows labels but no symbols; use it through `grmkit.fst`.
"""

import enum
from collections.abc import Callable, Sequence
from typing import Annotated, Any, overload

import numpy
from numpy.typing import NDArray
from typing_extensions import Buffer

def memory_limit() -> int: ...
def set_memory_limit(size: int) -> None: ...
def memory_quota(root: str) -> int: ...
def uses_avx2() -> bool: ...
def allow_vector_instructions(allowed: bool) -> None: ...

class StopSignal:
    def __init__(self) -> None: ...
    def stop(self) -> None: ...
    def run(self, work: Callable[[], Any]) -> None:
        """Call `work`, whose long loops hear of `stop` in the place of Ctrl-C."""

def define_semiring(
    name: str, table: object, selective: bool, has_star: bool, has_costs: bool
) -> None:
    """Index 0 of the table is the semiring's zero, and index 1 its one."""

def plus(
    semiring: str, a: float | tuple[float, float], b: float | tuple[float, float]
) -> float | tuple[float, float]: ...
def times(
    semiring: str, a: float | tuple[float, float], b: float | tuple[float, float]
) -> float | tuple[float, float]: ...
def divide(
    semiring: str, a: float | tuple[float, float], b: float | tuple[float, float]
) -> float | tuple[float, float]: ...
def star(semiring: str, a: float | tuple[float, float]) -> float | tuple[float, float] | None: ...

class Side(enum.Enum):
    INPUT = 0

    OUTPUT = 1

class Properties:
    @property
    def acceptor(self) -> bool: ...
    @property
    def weighted(self) -> bool: ...
    @property
    def epsilons(self) -> bool: ...
    @property
    def input_epsilons(self) -> bool: ...
    @property
    def output_epsilons(self) -> bool: ...
    @property
    def input_sorted(self) -> bool: ...
    @property
    def output_sorted(self) -> bool: ...
    @property
    def max_input(self) -> int: ...
    @property
    def max_output(self) -> int: ...

class Machine:
    @property
    def semiring(self) -> str: ...
    @property
    def start(self) -> int | None: ...
    @property
    def num_states(self) -> int: ...
    @property
    def num_arcs(self) -> int: ...
    def final(self, state: int) -> float | tuple[float, float]: ...
    def arcs(self, state: int) -> list[tuple[int, int, float | tuple[float, float], int]]: ...
    def memory(
        self,
    ) -> tuple[
        Annotated[NDArray[numpy.uint8], dict(shape=(None,), writable=False)],
        Annotated[NDArray[numpy.uint8], dict(shape=(None,), writable=False)],
        Annotated[NDArray[numpy.uint8], dict(shape=(None,), writable=False)],
    ]:
        """The bytes of the offsets, the final weights and the arcs."""

    def properties(self) -> Properties: ...
    def labels(self, side: Side) -> list[int]: ...
    def is_deterministic(self, pairs: bool) -> bool: ...
    def is_cyclic(self) -> bool: ...

def assemble(
    semiring: str, start: int | None, finals: Buffer, numbers: Buffer, weights: Buffer
) -> Machine: ...
def rmweight(machine: Machine) -> Machine: ...
def convert(machine: Machine, semiring: str) -> Machine: ...
def distinct_weights(
    machine: Machine,
) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]: ...
def substitute_weights(machine: Machine, semiring: str, codes: Buffer) -> Machine: ...
def chain(
    semiring: str, input: Sequence[int], output: Sequence[int], weight: float | tuple[float, float]
) -> Machine: ...
def string_map(semiring: str, inputs: Buffer, outputs: Buffer, weights: Buffer) -> Machine: ...
def has_one_path(machine: Machine) -> bool: ...
def cross(input: Machine, output: Machine) -> Machine: ...
def union(machines: Sequence[Machine]) -> Machine: ...
def concat(machines: Sequence[Machine]) -> Machine: ...
def closure(machine: Machine, at_least: int, at_most: int | None) -> Machine: ...
def reverse(machine: Machine) -> Machine: ...
def replace(
    machines: Sequence[Machine], labels: Sequence[int], max_states: int | None
) -> Machine: ...
def invert(machine: Machine) -> Machine: ...
def project(machine: Machine, side: Side) -> Machine: ...
def relabel(
    machine: Machine, inputs: Sequence[tuple[int, int]], outputs: Sequence[tuple[int, int]]
) -> Machine: ...
def arcsort(machine: Machine, side: Side) -> Machine: ...
def connect(machine: Machine) -> Machine: ...

class Specials:
    def __init__(
        self, failure: int | None = None, rest: int | None = None, any: int | None = None
    ) -> None: ...

def compose(
    left: Machine,
    right: Machine,
    specials: Specials,
    max_states: int | None = None,
    lookahead: bool | None = None,
) -> Machine: ...
def product(left: Machine, right: Machine, lookahead: bool | None) -> Machine:
    """
    The composition with its dead ends, in which the epsilons of `left` come first.
    """

def remove_special_arcs(
    machine: Machine, specials: Specials, alphabet: Sequence[int]
) -> Machine: ...
def rmepsilon(machine: Machine, max_arcs: int | None) -> Machine: ...

class Outputs(enum.Enum):
    ONE = 0

    ALL = 1

    BEST = 2

def determinize(
    machine: Machine,
    delta: float,
    max_states: int | None,
    max_arcs: int | None,
    max_work: int | None = None,
    outputs: Outputs = Outputs.ONE,
    threshold: float | tuple[float, float] | None = None,
) -> Machine: ...
def disambiguate(
    machine: Machine, delta: float, max_states: int | None, max_work: int | None
) -> Machine: ...
def split_by_arc(machine: Machine) -> tuple[Machine, Machine]: ...
def difference(kept: Machine, removed: Machine, max_states: int | None) -> Machine: ...
def merge_states(machine: Machine, push: bool, delta: float) -> Machine: ...
def push_outputs(machine: Machine, max_arcs: int | None) -> Machine: ...
def encode(
    machine: Machine, weights: bool, outputs: bool = True, known: Machine | None = None
) -> tuple[Machine, Machine]: ...
def decode(machine: Machine, codebook: Machine) -> Machine: ...
def shortest_distance(
    machine: Machine, reverse: bool
) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]: ...
def total_weight(machine: Machine, reverse: bool) -> float | tuple[float, float]: ...
def shortest_paths(machine: Machine, n: int, distinct: bool) -> Machine: ...
def topsort(machine: Machine) -> Machine: ...
def with_final_arcs(machine: Machine) -> Machine: ...
def without_final_arcs(machine: Machine) -> Machine: ...
def zero_useless(machine: Machine) -> Machine: ...
def components(machine: Machine) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...
def with_start(machine: Machine, start: int) -> Machine: ...
def reweight(
    machine: Machine,
    potentials: Buffer,
    toward_end: bool,
    initial: float | tuple[float, float],
    removed: float | tuple[float, float],
) -> Machine: ...
def posteriors(
    machine: Machine, forward: Buffer, backward: Buffer
) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]: ...
def zero_pruned(
    machine: Machine,
    ranked: Machine,
    forward: Buffer,
    backward: Buffer,
    threshold: float | tuple[float, float],
    max_states: int | None,
) -> Machine: ...

class LazyMachine:
    @property
    def semiring(self) -> str: ...
    @property
    def start(self) -> int | None: ...
    @property
    def num_expansions(self) -> int: ...
    def final(self, state: int) -> float | tuple[float, float]: ...
    def arcs(self, state: int) -> list[tuple[int, int, float | tuple[float, float], int]]: ...
    def expand(self, max_states: int | None) -> Machine: ...

def lazy_from_python(
    semiring: str,
    expand: Callable[
        [int],
        tuple[
            float | tuple[float, float], Sequence[tuple[int, int, float | tuple[float, float], int]]
        ],
    ],
    cache: int,
) -> LazyMachine: ...
def lazy_view(machine: Machine) -> LazyMachine: ...
def lazy_choose_sides(machine: LazyMachine, input: Side, output: Side, cache: int) -> LazyMachine:
    """Invert or project: say which old side each new one is."""

def lazy_relabel(
    machine: LazyMachine,
    inputs: Sequence[tuple[int, int]],
    outputs: Sequence[tuple[int, int]],
    cache: int,
) -> LazyMachine: ...
def lazy_arcsort(machine: LazyMachine, side: Side, cache: int) -> LazyMachine: ...
def lazy_remove_special_arcs(
    machine: LazyMachine, specials: Specials, alphabet: Sequence[int], cache: int
) -> LazyMachine: ...
def lazy_union(machines: Sequence[LazyMachine], cache: int) -> LazyMachine: ...
def lazy_concat(machines: Sequence[LazyMachine], cache: int) -> LazyMachine: ...
def lazy_closure(
    machine: LazyMachine, at_least: int, at_most: int | None, cache: int
) -> LazyMachine: ...
def lazy_replace(
    machines: Sequence[LazyMachine], labels: Sequence[int], cache: int
) -> LazyMachine: ...
def lazy_compose(
    left: LazyMachine, right: LazyMachine, specials: Specials, lookahead: bool | None, cache: int
) -> LazyMachine: ...
def lazy_difference(kept: LazyMachine, removed: LazyMachine, cache: int) -> LazyMachine: ...
def lazy_rmepsilon(machine: LazyMachine, cache: int) -> LazyMachine: ...
def lazy_determinize(machine: LazyMachine, delta: float, cache: int) -> LazyMachine: ...
def lazy_shortest_paths(machine: LazyMachine, n: int, distinct: bool) -> Machine: ...

class Spelt:
    def __len__(self) -> int: ...
    @property
    def texts(self) -> str:
        """Each with a NUL after it."""

    @property
    def weights(self) -> list[float | tuple[float, float]]: ...

class PathLister:
    def take(self, arcs: int) -> list[tuple[list[int], list[int], float | tuple[float, float]]]: ...
    def take_spelt(self, arcs: int) -> Spelt: ...

def list_paths(machine: Machine, fewest: Buffer, stepwise: bool = False) -> PathLister: ...
def sample(
    machine: LazyMachine,
    failure: int | None,
    uniform: bool,
    max_length: int,
    endings: Buffer,
    fewest: Buffer,
    seed: int,
    first: int,
    count: int,
) -> list[tuple[list[int], list[int], float | tuple[float, float]]]: ...
def sample_spelt(
    machine: LazyMachine,
    failure: int | None,
    uniform: bool,
    max_length: int,
    endings: Buffer,
    fewest: Buffer,
    seed: int,
    first: int,
    count: int,
) -> Spelt: ...
def different_outputs(left: Machine, right: Machine) -> list[list[int]]:
    """An input and an output of each machine for it, or nothing."""

def drifting_outputs(machine: Machine) -> list[list[int]]:
    """A prefix and a loop, or nothing."""

def drifting_weights(
    machine: Machine, delta: float
) -> tuple[list[list[int]], tuple[float | tuple[float, float], float | tuple[float, float]]]:
    """A prefix and a loop, or nothing; and two weights."""

def first_difference(
    left: LazyMachine,
    right: LazyMachine,
    delta: float,
    max_states: int | None,
    shorter_than: int | None,
) -> list[int] | None: ...
def changed_inputs(
    before: Machine, after: Machine, count: int, delta: float, max_steps: int
) -> tuple[list[list[int]], int | None]:
    """
    The inputs, and if the search was cut short, the first length that it did not finish.
    """

def isomorphic(left: Machine, right: Machine, delta: float, max_steps: int) -> bool: ...
def synchronize(machine: Machine, inputs_wait: bool, max_states: int | None) -> Machine: ...
def lazy_synchronize(machine: LazyMachine, cache: int) -> LazyMachine: ...
def output_surplus(machine: Machine) -> Machine: ...

class Path:
    @property
    def labels(self) -> list[tuple[int, int]]: ...
    @property
    def output(self) -> list[int]: ...
    @property
    def weight(self) -> float | tuple[float, float]: ...

class Continuations:
    @property
    def tokens(self) -> list[list[int]]: ...
    @property
    def has_more(self) -> bool: ...
    @property
    def can_end(self) -> bool: ...

class Searcher:
    def continuations(
        self, prefix: Sequence[int], are_bytes: bool, limit: int
    ) -> Continuations: ...
    def best_outputs(
        self,
        inputs: Sequence[bytes | Sequence[int]],
        beam: float | tuple[float, float] | None = None,
    ) -> list[bytes | list[int] | None]: ...
    def nbest(
        self, input: Sequence[int], n: int, beam: float | tuple[float, float] | None = None
    ) -> list[Path]: ...
    def lattice(self, input: Sequence[int]) -> Machine: ...
    def readable_prefix(
        self, input: Sequence[int], beam: float | tuple[float, float] | None = None
    ) -> int | None: ...

def searcher(machine: Machine, specials: Specials, expects_many: bool = False) -> Searcher: ...
def lazy_searcher(machine: LazyMachine, specials: Specials, cache: int) -> Searcher: ...
def read_vector_body(
    data: Buffer, position: int, semiring: str, start: int, states: int
) -> tuple[Machine, int]: ...
def write_body(
    machine: Machine,
    write: Callable[[bytes], object],
    position: int,
    kind: str,
    counter_size: int,
    aligned: bool,
) -> None: ...

class SymbolList:
    def __len__(self) -> int: ...
    def highest_label(self) -> int: ...
    def to_dict(self) -> dict[str, int]: ...

def read_symbol_list(data: Buffer, position: int) -> tuple[SymbolList, int] | None: ...
def read_symbol_entries(data: Buffer, position: int) -> tuple[dict[str, int], int]: ...
def write_symbol_entries(
    entries: dict[str, int] | SymbolList, write: Callable[[bytes], object]
) -> None: ...
def parse_symbols(text: str) -> SymbolList | None: ...
def print_symbols(entries: dict[str, int] | SymbolList) -> bytes | None: ...
def telling_columns(data: Buffer) -> int: ...
def parse_att(
    data: Buffer, semiring: str, acceptor: bool, spelt_weights: bool
) -> (
    tuple[Machine, list[tuple[int, int]], list[tuple[int, int]], list[tuple[int, int]]]
    | tuple[str, tuple[int, int]]
): ...
def print_att(
    machine: Machine,
    write: Callable[[bytes], object],
    input_names: Sequence[tuple[int, str]],
    output_names: Sequence[tuple[int, str]] | None,
    weight_names: Sequence[str],
) -> None: ...

class Body:
    def __init__(
        self,
        data: object,
        position: int,
        semiring: str,
        start: int,
        states: int,
        arcs: int,
        kind: str,
        counter_size: int,
        aligned: bool,
    ) -> None: ...
    @property
    def end(self) -> int: ...
    def read(self) -> Machine: ...
    def map(
        self, name: bytes, semiring: str, listed: Buffer, sorted: tuple[bool, bool], cache: int
    ) -> LazyMachine:
        """
        In a semiring other than the body's, weights are costs, or places in `listed`.
        """

class LabelClasses:
    def __init__(self, machines: Sequence[Machine]) -> None: ...
    def reduce(self, machine: Machine) -> Machine: ...
    def expand(self, machine: Machine) -> Machine: ...

def rewrite(
    semiring: str,
    rules: Sequence[tuple[Machine, Machine, Machine, Machine]],
    sigma: Machine,
    optional: bool,
    longest: bool,
    left_side: Side,
    ends: tuple[int, int],
    max_states: int | None,
) -> Machine: ...
def tree_of(steps: Sequence[int], leaves: list[Any], patterns: object, tree_type: type) -> Any: ...

class ChartParser:
    def __init__(
        self,
        nonterminals: int,
        codes: Buffer,
        costs: Buffer,
        hidden: Sequence[int],
        options: Sequence[int],
    ) -> None: ...
    def with_slots(self, slots: Sequence[int]) -> ChartParser: ...
    def best(
        self,
        words: Sequence[int],
        starts: Sequence[int],
        match_slot: Callable[[int, int], Sequence[tuple[int, float, Sequence[int]]]],
        n: int,
        by_tree: bool,
        with_steps: bool,
    ) -> tuple[list[tuple[float, list[int]]], int]: ...
    def best_tree(
        self,
        words: list[Any],
        labels: dict[str, int],
        starts: Sequence[int],
        patterns: object,
        tree_type: type,
    ) -> tuple[float, Any] | None: ...
    def continuations(
        self,
        words: Sequence[int],
        starts: Sequence[int],
        match_slot: Callable[[int, int], Sequence[tuple[int, float, Sequence[int]]]],
    ) -> tuple[list[int], bool]: ...
    def forest(
        self,
        words: Sequence[int],
        starts: Sequence[int],
        match_slot: Callable[[int, int], Sequence[tuple[int, float, Sequence[int]]]],
    ) -> tuple[list[tuple[int, int, int, float]], list[int]]: ...

class Ngrams:
    @property
    def unknown(self) -> int: ...
    @property
    def order_ends(self) -> list[int]: ...
    def words(self) -> list[str]: ...
    def score(
        self, sentences: Sequence[str]
    ) -> list[tuple[float, int, int, int, float | None]]: ...
    def score_words(self, sentence: str) -> list[tuple[float, int, bool]]: ...
    def lazy_machine(self, semiring: str, cache: int) -> LazyMachine: ...
    def sums(self, tolerance: float) -> tuple[int, int, list[str], float]: ...
    @property
    def unknown_log10(self) -> float: ...
    def __getstate__(self) -> tuple[list[str], int, list[int], bytes, bytes, bytes, bytes]: ...
    def __setstate__(
        self, arg: tuple[Sequence[str], int, Sequence[int], bytes, bytes, bytes, bytes], /
    ) -> None: ...

class MachineScorer:
    def __init__(
        self,
        machine: Machine,
        failure: int | None,
        words: Sequence[str],
        labels: Sequence[int],
        unknown: int | None,
    ) -> None: ...
    def score(
        self, sentences: Sequence[str]
    ) -> list[tuple[float, int, int, int, float | None]]: ...

def count_line_feeds(text: Buffer) -> int: ...
def fork_entries(entries: ArpaEntries) -> ArpaEntries: ...
def join_entries(entries: ArpaEntries, part: ArpaEntries) -> None: ...

NGRAM_FAILURE_LABEL: int = 1

NGRAM_FIRST_WORD_LABEL: int = 2

class Backoff(enum.Enum):
    FAILURE = 0

    PLAIN = 1

    BEST_IS_RIGHT = 2

    ONLY_RIGHT = 3

def ngrams_to_machine(
    model: Ngrams, backoff: Backoff, labels: Buffer, backoff_input: int, backoff_output: int
) -> Machine: ...
def ngrams_from_machine(
    machine: Machine, backoff: int, words: Sequence[str], labels: Sequence[int], unknown: int
) -> tuple[Ngrams, bool]: ...
def lazy_classes(
    machines: Sequence[LazyMachine], failure: int | None, labels: Sequence[int], cache: int
) -> LazyMachine: ...

COMPACT_NGRAMS_MAGIC: bytes = ...

def pack_ngrams(model: Ngrams) -> bytes: ...

class CompactNgrams:
    def __init__(self, data: object, name: bytes) -> None: ...
    @property
    def unknown(self) -> int: ...
    @property
    def order_ends(self) -> list[int]: ...
    def words(self) -> list[str]: ...
    def score(
        self, sentences: Sequence[str]
    ) -> list[tuple[float, int, int, int, float | None]]: ...
    def score_words(self, sentence: str) -> list[tuple[float, int, bool]]: ...
    def lazy_machine(self, semiring: str, cache: int) -> LazyMachine: ...
    def unpack(self) -> Ngrams: ...

NGRAM_SPACE: str = "<space>"

class TextCounter:
    def __init__(self, order: int, characters: bool) -> None: ...
    @property
    def empty(self) -> bool: ...
    @property
    def peak_bytes(self) -> int: ...
    def add(self, lines: Buffer) -> int: ...
    def words(self) -> list[str]: ...
    def finish(
        self, spellings: Sequence[str]
    ) -> Annotated[memoryview, dict(dtype="uint8", shape=(None,), writable=False)]: ...

def expected_run(
    machine: Machine,
    labels: Sequence[int],
    spellings: Sequence[str],
    forward: Buffer,
    backward: Buffer,
    order: int,
    sentences: float,
) -> Annotated[memoryview, dict(dtype="uint8", shape=(None,), writable=False)]: ...

class Counts:
    def count(self, words: Sequence[str]) -> float: ...

class Merger:
    def __init__(
        self, order: int, runs: Sequence[memoryview], more_words: Sequence[str]
    ) -> None: ...
    @property
    def num_rows(self) -> int: ...
    def advance(self, most: int) -> int: ...
    def finish(self) -> Counts: ...

class Sharing(enum.Enum):
    INTERPOLATE = 0

    WITTEN_BELL = 1

    BACK_OFF = 2

class Estimator:
    def __init__(self, counts: Counts, cutoffs: Sequence[float], sharing: Sharing) -> None:
        """It uses up `counts`."""

    @property
    def order_ends(self) -> list[int]: ...
    def count_contexts(self) -> None: ...
    def counts_of_counts(self, order: int, highest: int) -> list[float]: ...
    def estimate(self, order: int, discounts: Sequence[float]) -> None: ...
    def finish(self) -> Ngrams: ...

def prune_ngrams(model: Ngrams, threshold: float, size: int) -> Ngrams: ...
def known_log10s(model: Ngrams, sentences: Sequence[str]) -> list[float]: ...

class Mixture:
    def __init__(self, models: Sequence[Ngrams], unknown: str) -> None: ...
    def add(self, model: Ngrams, weight: float) -> None: ...
    def finish(self) -> Ngrams: ...

def arpa_lines(model: Ngrams, order: int, first: int, last: int) -> bytes: ...

class Expected(enum.Enum):
    PROBABILITY = 0

    WORD = 1

    KNOWN_WORD = 2

    BACKOFF = 3

    END_OF_LINE = 4

class Tally:
    @property
    def count(self) -> int: ...
    @property
    def first_line(self) -> int: ...

class ArpaEntries:
    def __init__(self, clamp: bool) -> None: ...
    @property
    def line(self) -> int: ...
    @line.setter
    def line(self, arg: int, /) -> None: ...
    @property
    def entries(self) -> int: ...
    @property
    def positive(self) -> Tally: ...
    @property
    def misplaced(self) -> Tally: ...
    def begin_order(self, is_highest: bool) -> None: ...
    def read(self, data: Buffer) -> int | tuple[Expected, int, int, int]: ...
    def end_order(self) -> tuple[int, list[int]]: ...
    def spellings(self) -> bytes:
        """The words so far, each followed by a line feed."""

    def line_of(self, word: int) -> int: ...
    def finish(self, unknown: int) -> Ngrams: ...

LEXICON_GAP: int = 2

LEXICON_FIRST_WORD: int = 3

def survey_grammar(
    grammar: Machine, backoff: int, failure: int
) -> tuple[list[int], list[int], bool, bool]: ...

class Pronunciations:
    pass

def pronunciations(words: Buffer, costs: Buffer, phones: Buffer) -> Pronunciations: ...

class SpacedGrammar:
    def whole(self) -> Machine: ...

def spaced_grammar(
    grammar: LazyMachine,
    words: Buffer,
    marks: int,
    backoff: int,
    failure: int,
    exact: bool,
    modes: Sequence[
        tuple[tuple[int, float], tuple[int, float], tuple[int, float], tuple[int, float], float]
    ],
    start: int,
) -> SpacedGrammar: ...
def spell_out(
    grammar: Machine,
    pronunciations: Pronunciations,
    first_disambiguator: int,
    delta: float,
    jobs: int,
) -> Machine: ...
def spell_out_lazily(
    grammar: SpacedGrammar, pronunciations: Pronunciations, first_disambiguator: int, cache: int
) -> LazyMachine: ...
def add_context(
    graph: LazyMachine,
    inputs: Sequence[int],
    width: int,
    centre: int,
    independent: Sequence[int],
    in_step: bool,
    unit: Callable[[Sequence[int]], int],
    cache: int,
) -> Machine | LazyMachine: ...
def add_ctc(
    graph: LazyMachine, inputs: Sequence[int], blank: int, cache: int
) -> Machine | LazyMachine: ...

class Hmms:
    def __init__(self, models: Sequence[Sequence[tuple[int, float, float]]]) -> None:
        """Each state is a label, and the costs of staying and of leaving."""

def add_hmms(
    graph: LazyMachine, inputs: Sequence[int], hmms: Hmms, cache: int
) -> Machine | LazyMachine: ...

class DecodedPath:
    @property
    def cost(self) -> float: ...
    @property
    def graph(self) -> float: ...
    def words(self) -> list[int]: ...
    def aligned(self, aligner: Machine, complete: bool) -> DecodedPath | None: ...
    def spans(self, fillers: Sequence[int]) -> list[tuple[int, int, int]]: ...

class Trellis:
    def nbest(self, n: int, beam: float) -> list[DecodedPath]: ...
    def words(self) -> list[int]: ...
    def aligned(self, aligner: Machine) -> Trellis | None: ...
    def word_links(
        self, beam: float, fillers: Sequence[int]
    ) -> tuple[
        float,
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    ]:
        """
        The beam that was kept, each node's frame, and each link's source, target, word and acoustic and graph cost.
        """

class DecodingModels:
    @overload
    def __init__(self, small: Machine, large: Ngrams, large_words: Sequence[int]) -> None: ...
    @overload
    def __init__(
        self, small: Machine, large: CompactNgrams, large_words: Sequence[int]
    ) -> None: ...

class DecodingGraph:
    def __init__(self, machine: LazyMachine) -> None: ...

class BeamSearch:
    def __init__(
        self,
        graph: DecodingGraph,
        models: DecodingModels | None,
        beam: float,
        max_active: int,
        lm_scale: float,
        word_penalty: float,
    ) -> None: ...
    def restart(self, lattice_beam: float | None) -> None: ...
    def advance_float32(self, scores: Buffer, width: int) -> int: ...
    def advance_float64(self, scores: Buffer, width: int) -> int: ...
    def best(self, complete: bool) -> DecodedPath | None: ...
    def trellis(self, complete: bool) -> Trellis: ...

def split_spans(
    text: Buffer, assignments: bool
) -> tuple[
    Annotated[NDArray[numpy.int64], dict(shape=(None,))],
    Annotated[NDArray[numpy.int64], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
]: ...
def span_numbers(
    text: Buffer, begins: Buffer, ends: Buffer
) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]: ...
def distinct_spans(
    text: Buffer, begins: Buffer, ends: Buffer
) -> tuple[list[str], Annotated[NDArray[numpy.int32], dict(shape=(None,))]]: ...
def oracle_path(
    lattice: Machine, reference: Sequence[int]
) -> tuple[int, Annotated[NDArray[numpy.int32], dict(shape=(None,))]]: ...

class EditTable:
    def __init__(
        self,
        substitution: float,
        insertion: float,
        deletion: float,
        match: float,
        listed: Sequence[tuple[Sequence[int], Sequence[int], float]],
    ) -> None: ...

def align_tokens(
    table: EditTable | None, source: Buffer, target: Buffer
) -> tuple[float, list[tuple[int, int, int, int]]]:
    """
    The cost, and where each change begins in the two texts and how long it is there.
    """

def count_edits(
    table: EditTable | None, sources: Buffer, targets: Buffer
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]:
    """
    Substitutions (-1 if there is no way), insertions and deletions, of lines that end in 0.
    """

def nearest_strings(
    table: EditTable,
    text: Buffer,
    model: LazyMachine,
    least_weight: Buffer,
    fewest_tokens: Buffer,
    most_tokens: Buffer,
    tokens_ahead: Buffer,
    n: int,
) -> list[tuple[list[int], float, list[tuple[int, int, int, int]]]]: ...
def tokens_ahead(model: Machine) -> Annotated[NDArray[numpy.uint64], dict(shape=(None,))]: ...
def over_characters(
    bytes: Machine, named: Sequence[int], others: int | None, max_arcs: int | None
) -> Machine: ...

HIDDEN_STRING: int = -1

FOREIGN_WORD: int = -2

class TrainingCorpus:
    def __init__(
        self,
        machine: Machine,
        inputs: Buffer,
        before: Machine | None,
        outputs: Buffer,
        inverted_after: Machine | None,
        counts: Buffer,
        spare_bytes: int,
    ) -> None: ...
    def set_costs(self, costs: Buffer) -> None: ...

class TrainingBatch:
    def __init__(self, corpus: TrainingCorpus, first: int, last: int) -> None: ...
    def expect(
        self,
    ) -> tuple[
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    ]: ...
    @property
    def current(self) -> int: ...
    @property
    def num_kept(self) -> int: ...

class WordAligner:
    def __init__(
        self, source: Buffer, source_lengths: Buffer, target: Buffer, target_lengths: Buffer
    ) -> None: ...
    def improve(self, with_jumps: bool) -> None: ...

class Segmenter:
    def __init__(self, aligner: WordAligner) -> None: ...
    def improve(self) -> None: ...
    def phrase_lengths(self) -> list[int]: ...

class TextSearch:
    def __init__(self, machine: Machine, source: Sequence[str], target: Sequence[str]) -> None: ...
    def translate_words(self, text: str) -> str | None: ...
    def translate_labels(self, labels: Sequence[int]) -> str | None: ...

UNKNOWN_WORD_LABEL: int = 1

def mirror_ngrams(model: Ngrams) -> Ngrams: ...
def splice(
    parts: Sequence[Machine],
    start: int,
    exits: Sequence[int],
    loop: int | None,
    links: Sequence[tuple[int, int]],
) -> Machine: ...
def sort_by_pairs(machine: Machine, side: Side) -> Machine: ...
def only_output(machine: Machine) -> list[int] | None:
    """What a machine writes, if it is one chain of arcs."""

def string_tree(semiring: str, inputs: Buffer, outputs: Buffer, costs: Buffer) -> Machine: ...
def remove_epsilons_in_order(machine: Machine, trim: bool = True) -> Machine: ...
def tidy(machine: Machine, unmerged: Machine | None = None) -> Machine: ...
def best_path_in_order(machine: Machine) -> Machine | None: ...
def best_paths_in_order(machine: Machine, n: int, unique: bool, delta: float) -> Machine | None: ...
def expand_pushdown(
    machine: Machine, pairs: Sequence[tuple[int, int, int]], keep: bool
) -> Machine: ...
def best_balanced_path(
    machine: Machine, pairs: Sequence[tuple[int, int, int]], keep: bool
) -> Machine: ...
