"""A schedule's integer program, and the smaller programs inside it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..base.record import Floats, Ints

TOLERANCE = 1e-6  # HiGHS's own, on whether a value is whole


@dataclass(frozen=True)
class Program:
    """Least cost · x over whole x ≥ 0, with cover · x ≥ required and lower ≤ rules · x ≤ upper.

    A variable counts the agents on a shift of some `kind` (a name and length), or with kind -1
    those on a break. Its shift starts on `day`. A shortfall in a row of `cover` counts by the
    row's `minutes`.
    """

    cost: Floats
    kind: Ints
    day: Ints
    cover: sparse.csr_array
    required: Floats
    minutes: Floats
    rules: sparse.csr_array
    lower: Floats
    upper: Floats

    def shortfall(self, counts: Floats) -> Floats:
        return np.asarray(np.maximum(self.required - self.cover @ counts, 0))

    def missing(self, counts: Floats) -> float:
        """The agent minutes left uncovered."""
        return float(self.minutes @ self.shortfall(counts))

    def parts(self) -> Iterator[tuple[Ints, "Program"]]:
        """The programs that share no row and no variable, each with its variables' places here."""
        links = sparse.vstack([self.cover, self.rules], "csr").tocoo()
        rows, columns = links.shape
        nodes = (rows + columns, rows + columns)
        graph = sparse.coo_array((np.ones(links.nnz), (links.row, rows + links.col)), nodes)
        count, labels = connected_components(graph, directed=False)
        members = [_members(some, count) for some in np.split(labels, [len(self.required), rows])]
        for pieces, rules, variables in zip(*members, strict=True):
            if len(pieces) and len(variables):  # HiGHS does not solve a model without variables
                cover = _own_columns(self.cover[pieces], variables)
                own_rules = _own_columns(self.rules[rules], variables)
                yield (
                    variables,
                    self._part(variables, cover, pieces, self.required[pieces], own_rules, rules),
                )

    def days(self, counts: Floats) -> Iterator[tuple[Ints, "Program"]]:
        """Each day's parts, given what `counts` has by then on the other days."""
        by_column, rules_by_column = self.cover.tocsc(), self.rules.tocsc()
        days, labels = np.unique(self.day, return_inverse=True)
        for variables in _members(labels, len(days)):
            cover, own_rules = by_column[:, variables], rules_by_column[:, variables]
            pieces, rules = np.unique(cover.indices), np.unique(own_rules.indices)
            cover = cover.tocsr()[pieces]
            others = self.cover[pieces] @ counts - cover @ counts[variables]
            required = np.maximum(np.ceil(self.required[pieces] - others - TOLERANCE), 0)
            day = self._part(variables, cover, pieces, required, own_rules.tocsr()[rules], rules)
            for places, part in day.parts():
                yield variables[places], part

    def _part(
        self,
        variables: Ints,
        cover: sparse.csr_array,
        pieces: Ints,
        required: Floats,
        own_rules: sparse.csr_array,
        rules: Ints,
    ) -> "Program":
        columns = self.cost[variables], self.kind[variables], self.day[variables]
        bounds = self.lower[rules], self.upper[rules]
        return Program(*columns, cover, required, self.minutes[pieces], own_rules, *bounds)


def _members(labels: Ints, count: int) -> list[Ints]:
    sizes = np.bincount(labels, minlength=count)
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes)[:-1])


def _own_columns(rows: sparse.csr_array, variables: Ints) -> sparse.csr_array:
    """Indexing by column would cost the whole width for every part."""
    columns = np.searchsorted(variables, rows.indices)
    return sparse.csr_array((rows.data, columns, rows.indptr), (rows.shape[0], len(variables)))
