"""What an opened source or compiled file offers, and the options for opening one."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from grmkit import files
from grmkit.errors import InvalidArgument, Place, did_you_mean, listed
from grmkit.fst import Fst, Semiring, SymbolTable
from grmkit.fst.formats.archive import key_for
from grmkit.watching import Watched

if TYPE_CHECKING:
    from grmkit.compilers.cfg import Cfg
    from grmkit.compilers.grm import Build
    from grmkit.compilers.ngram import Ngrams


@dataclass(eq=False, repr=False, frozen=True, kw_only=True)
class Options:
    """How to read a model. See `load`."""

    approximate: bool = False
    depth: int | None = None
    bindings: Mapping[str, Fst] = field(default_factory=dict)
    """A model takes those that it has `slots` for. See `check_bindings`."""
    indir: Sequence[files.PathName] = ()
    token_type: Literal["byte", "utf8"] | None = None
    semiring: Semiring | str | None = None
    input_symbols: SymbolTable | None = None
    output_symbols: SymbolTable | None = None
    acceptor: bool = False
    mmap: bool = False
    cache: bool = True
    stages: bool = False
    """Keep the stages of a grammar's cascades."""
    watched: Watched = field(default_factory=Watched)
    """It gets each file that is looked for."""

    @property
    def asks_for_machine(self) -> bool:
        """Whether a context-free grammar is to give way to a regular one."""
        return self.approximate or self.depth is not None

    @property
    def for_cfg(self) -> dict[str, Any]:
        semiring = self.semiring or "tropical"
        return {"approximate": self.approximate, "depth": self.depth, "semiring": semiring}


@dataclass(eq=False, repr=False, frozen=True)
class Model:
    """The machines that one source offers."""

    name: str
    rules: Collection[str]
    """What `machine` can pick: exports, the keys of an archive, or start symbols."""
    _make: Callable[[str | None], Fst]
    _has_default: bool = True
    _semiring: Semiring | str | None = None
    grammar: Build | None = None
    """If the source is in the grammar language."""
    cfg: Cfg | None = None
    """If it is a context-free grammar."""
    ngrams: Ngrams | None = None
    """If it is an n-gram model."""
    slots: Collection[str] = ()
    """The names that can be bound."""

    def machine(self, rule: str | None = None) -> Fst:
        """The machine of that name. A model with just one, or with a start symbol, needs none."""
        if rule is None and not self._has_default:
            rule = self._only_rule()
        if rule is not None and rule not in self.rules:
            hint = did_you_mean(rule, self.rules) or self._choices()
            raise InvalidArgument(f"no rule `{rule}`", place=Place(self.name), hint=hint)
        fst = self._make(rule)
        if self._semiring is None:
            return fst
        from grmkit.fst.lazy.defined import in_semiring

        return in_semiring(fst, self._semiring)

    def starting_at(self, rules: Sequence[str], options: Options) -> Model:
        """The context-free grammar in which just these rules are active, if any are given."""
        if not (self.cfg and rules):
            return self
        return cfg_model(self.name, self.cfg.deactivate(*self.cfg.active).activate(*rules), options)

    @property
    def needs_rule(self) -> bool:
        return not self._has_default and len(self.rules) > 1

    def exports(self) -> dict[str, Fst]:
        """All that belongs in an archive of this model."""
        if self._has_default:
            return {key_for(self.name): self.machine()}
        return {rule: self.machine(rule) for rule in self.rules or [self._only_rule()]}

    def _only_rule(self) -> str:
        place = Place(self.name)
        if not self.rules:
            raise InvalidArgument("it has no machine", place=place, hint=self._choices())
        if len(self.rules) > 1:
            message = f"it has {len(self.rules)} machines: pick one with `--rule`"
            raise InvalidArgument(message, place=place, hint=self._choices())
        return next(iter(self.rules))

    def _choices(self) -> str:
        names = [f"`{rule}`" for rule in self.rules]
        if not names and not self._has_default:
            return "in a grammar, put `export` before a definition"
        if not names:
            return "it holds one machine, which needs no name"
        return f"there are {listed(names, most=12)}"


def cfg_model(name: str, cfg: Cfg, options: Options) -> Model:
    names = dict.fromkeys(cfg.nonterminals)
    return Model(name, names, partial(cfg.compile, **options.for_cfg), cfg=cfg, slots=names)


def check_bindings(models: Sequence[Model], options: Options) -> None:
    """Refuse a binding that none of the models has a slot for."""
    for name in options.bindings:
        if not any(name in model.slots for model in models):
            known = [slot for model in models for slot in model.slots]
            slots = listed((f"`{slot}`" for slot in known), most=12)
            raise InvalidArgument(
                f"there is no `{name}` to bind",
                place=Place(models[0].name) if len(models) == 1 else None,
                hint=did_you_mean(name, known)
                or (f"there are {slots}" if known else "this kind of model has nothing to bind"),
            )
