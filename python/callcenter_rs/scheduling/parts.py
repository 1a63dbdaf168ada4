"""A schedule's integer program, and the smaller programs inside it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..base.record import Floats, Ints

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Program:
    """Least cost · x over whole x ≥ 0, with cover · x ≥ need and lower ≤ rules · x ≤ upper.

    An unknown counts the agents on a tour of some `kind` (a shift and length), or with kind -1
    those on a break. Its shift starts on `day`. A shortfall in a row of `cover` counts by the
    row's `minutes`.
    """

    cost: Floats
    kind: Ints
    day: Ints
    cover: sparse.csr_array
    need: Floats
    minutes: Floats
    rules: sparse.csr_array
    lower: Floats
    upper: Floats

    def shortfall(self, counts: Floats) -> Floats:
        return np.asarray(np.maximum(self.need - self.cover @ counts, 0))

    def missing(self, counts: Floats) -> float:
        """The agent minutes left uncovered."""
        return float(self.minutes @ self.shortfall(counts))

    def parts(self) -> Iterator[tuple[Ints, "Program"]]:
        """The programs that share no row and no unknown, each with its unknowns' places here."""
        links = sparse.vstack([self.cover, self.rules], "csr").tocoo()
        rows, columns = links.shape
        nodes = (rows + columns, rows + columns)
        graph = sparse.coo_array((np.ones(links.nnz), (links.row, rows + links.col)), nodes)
        count, labels = connected_components(graph, directed=False)
        members = [_members(some, count) for some in np.split(labels, [len(self.need), rows])]
        for pieces, rules, unknowns in zip(*members, strict=True):
            if len(pieces) and len(unknowns):  # HiGHS does not solve a model without unknowns
                cover = _own_columns(self.cover[pieces], unknowns)
                own_rules = _own_columns(self.rules[rules], unknowns)
                yield (
                    unknowns,
                    self._part(unknowns, cover, pieces, self.need[pieces], own_rules, rules),
                )

    def days(self, counts: Floats) -> Iterator[tuple[Ints, "Program"]]:
        """Each day's parts, given what `counts` has by then on the other days."""
        by_column, rules_by_column = self.cover.tocsc(), self.rules.tocsc()
        days, labels = np.unique(self.day, return_inverse=True)
        for unknowns in _members(labels, len(days)):
            cover, own_rules = by_column[:, unknowns], rules_by_column[:, unknowns]
            pieces, rules = np.unique(cover.indices), np.unique(own_rules.indices)
            cover = cover.tocsr()[pieces]
            others = self.cover[pieces] @ counts - cover @ counts[unknowns]
            need = np.maximum(np.ceil(self.need[pieces] - others - TOLERANCE), 0)
            day = self._part(unknowns, cover, pieces, need, own_rules.tocsr()[rules], rules)
            for places, part in day.parts():
                yield unknowns[places], part

    def _part(
        self,
        unknowns: Ints,
        cover: sparse.csr_array,
        pieces: Ints,
        need: Floats,
        own_rules: sparse.csr_array,
        rules: Ints,
    ) -> "Program":
        columns = self.cost[unknowns], self.kind[unknowns], self.day[unknowns]
        bounds = self.lower[rules], self.upper[rules]
        return Program(*columns, cover, need, self.minutes[pieces], own_rules, *bounds)


def _members(labels: Ints, count: int) -> list[Ints]:
    sizes = np.bincount(labels, minlength=count)
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes)[:-1])


def _own_columns(rows: sparse.csr_array, unknowns: Ints) -> sparse.csr_array:
    """Indexing by column would cost the whole width for every part."""
    columns = np.searchsorted(unknowns, rows.indices)
    return sparse.csr_array((rows.data, columns, rows.indptr), (rows.shape[0], len(unknowns)))
