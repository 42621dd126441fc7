"""One safety function for many values of its parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import labelled
from .._arrays.convert import (
    Floats,
    as_count,
    as_float,
    as_floats,
    as_numbers,
    as_threads,
    choose,
    require,
)
from .._arrays.grid import labelled_grid
from .._estimation.draws import MAX_DRAWS
from .._estimation.uncertainty import Uncertainty
from .._naming import public
from .._planning.calendar import NoPlanError
from .._plant.model import Model, Number, require_model
from .._plant.parameter import Parameter
from .._plant.part import as_number, with_values
from .._results import Data
from .._vote.goals import checked_target
from .._warnings import ModelWarning, warn
from . import influence
from .designs import ALIASES, MEASURES, Designs
from .elasticity import elasticities
from .labels import with_labels
from .search import MAX_BOUNDS, Aim, Search, combinations, unbeaten

if TYPE_CHECKING:
    import xarray

Quantity: TypeAlias = Literal["pfd_avg", "pfd_max", "cost_rate", "pfh", "trip_rate"]
Risk: TypeAlias = Literal["pfd_avg", "pfh"]
_RISKS = ("pfd_avg", "pfh")


@public
@dataclass(frozen=True)
class Design(Data):
    """One set of values for a study's parameters, and what comes of it.

    Attributes
    ----------
    values : dict
        The value of each parameter that was searched.
    pfd_avg, cost_rate : float
        Its average PFD, and the cost of its tests per unit of time.
    model : model
        The plain model with these values.
    exhaustive : bool
        Whether every design was tried, as it is where there are only choices.
    pfh : float or None
        Its PFH, if that was the quantity searched.
    mission : float or None
        The study's mission with these values; None for the long run.
    """

    values: dict[str, float]
    pfd_avg: float
    cost_rate: float
    model: Model = field(repr=False)
    exhaustive: bool = True
    pfh: float | None = None
    mission: float | None = None


@public
@dataclass(frozen=True)
class Study:
    """A model and its mission, in which a `Parameter` takes arrays of values.

    A parameter that is not given keeps its own value. Each design's result is bit-identical to
    that of `assess`.

    Parameters
    ----------
    model : model
        With a `Parameter` for each number that is to vary.
    mission : float or Parameter, optional
        As for `assess`.

    Examples
    --------
    >>> valve = Channel(Parameter("rate", 2e-6), [ProofTest(Parameter("interval", YEAR), 0.9)])
    >>> study = Study(Vote(1, [valve] * 2, beta=0.1), 20 * YEAR)
    >>> study.evaluate({"interval": [YEAR, 2 * YEAR]}).round(5).tolist()
    [0.00314, 0.00434]
    """

    model: Model
    mission: Number | None = None

    def __post_init__(self) -> None:
        require_model("model", self.model)
        if self.mission is not None:
            vars(self)["mission"] = as_number("mission", self.mission)
        _ = self.parameters  # One name with two values is refused now, not at the first use.

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Study, (self.model, self.mission)

    @cached_property
    def _designs(self) -> Designs:
        return Designs(self.model, self.mission)

    @property
    def parameters(self) -> dict[str, float]:
        """Each parameter's name and own value."""
        return dict(self._designs.own_values)

    def evaluate(
        self,
        values: Mapping[str, ArrayLike] | None = None,
        *,
        quantity: Quantity = "pfd_avg",
        out: Floats | None = None,
        threads: int | None = None,
    ) -> Any:
        """Compute a quantity for arrays of values, which broadcast.

        Parameters
        ----------
        values : dict, optional
            An array for each parameter that varies. They may be pandas, xarray or Dask arrays.
            A coordinate or an index that is named after a parameter gives its values.
        quantity : {"pfd_avg", "pfd_max", "cost_rate", "pfh", "trip_rate"}, default "pfd_avg"
            What to compute.
        out, threads
            As for `pfd_avg`.

        Returns
        -------
        float or array
            One result for each design.

        Examples
        --------
        >>> study = Study(Channel(Parameter("rate", 1e-6), [ProofTest(YEAR)]))
        >>> sil(study.evaluate({"rate": [1e-7, 1e-6]})).tolist()
        [3, 2]
        """
        kernel = partial(self._designs.compute, choose("quantity", quantity, tuple(MEASURES)))
        named = self._designs.named("values", {} if values is None else values)
        named = with_labels(named, values, self._designs.own_values)
        arguments = {ALIASES.get(name, name): value for name, value in named.items()}
        return labelled.apply(kernel, quantity, arguments, as_threads(threads), out=out)

    def sweep(
        self,
        axes: Mapping[str, ArrayLike],
        *,
        quantity: Quantity = "pfd_avg",
        chunks: Any = None,
        threads: int | None = None,
    ) -> xarray.DataArray:
        """Compute a quantity for every combination of values. Needs the extra ``xarray``.

        Parameters
        ----------
        axes : dict
            A sequence or one number for each parameter that varies.
        quantity
            As for `evaluate`.
        chunks, threads
            As for `moonpfd.sweep`.

        Returns
        -------
        xarray.DataArray
            With a dimension for each sequence.

        Examples
        --------
        >>> study = Study(Channel(Parameter("rate", 1e-6), [ProofTest(Parameter("every", YEAR))]))
        >>> study.sweep({"rate": [1e-7, 1e-6], "every": [MONTH, YEAR, 2 * YEAR]}).shape
        (2, 3)
        """
        designs = self._designs
        return labelled_grid(
            partial(designs.compute, choose("quantity", quantity, tuple(MEASURES))),
            designs.check,
            {name: as_numbers(name, each) for name, each in designs.named("axes", axes).items()},
            quantity,
            slowest=designs.structural,
            chunks=chunks,
            threads=threads,
        )

    def uncertainty(
        self,
        distributions: Mapping[str, Any],
        *,
        draws: int = 100_000,
        seed: int | np.random.Generator | None = 0,
        quantity: Risk = "pfd_avg",
        threads: int | None = None,
    ) -> Uncertainty:
        """Find the distribution of the PFD by Monte Carlo. A parameter is drawn once for all uses.

        Parameters
        ----------
        distributions : dict
            For each uncertain parameter, a distribution of `scipy.stats` or an `Estimate`. One
            `Estimate` given for a rate and for a coverage draws them jointly.
        draws, seed, threads
            As for `pfd_uncertainty`.
        quantity : {"pfd_avg", "pfh"}, default "pfd_avg"
            The figure that the SIL goes by. A PFH must be per hour.

        Returns
        -------
        Uncertainty
            The mean, the quantiles, the chance of each SIL and each parameter's share of the
            variance.

        Examples
        --------
        >>> from scipy import stats
        >>> study = Study(Channel(Parameter("rate", 1e-6), [ProofTest(YEAR)]))
        >>> round(study.uncertainty({"rate": stats.lognorm(0.7, scale=1e-6)}).sil_probability[2], 2)
        0.88
        """
        return influence.spread(
            self._designs,
            self._designs.named("distributions", distributions),
            as_count("draws", draws, 2, MAX_DRAWS),
            np.random.default_rng(seed),
            choose("quantity", quantity, _RISKS),
            as_threads(threads),
        )

    def sensitivity(self, *, quantity: Quantity = "pfd_avg") -> dict[str, float]:
        """Give each parameter's elasticity at its own value: ``d ln PFD / d ln value``.

        Parameters
        ----------
        quantity
            As for `evaluate`.

        Returns
        -------
        dict
            By how many percent the result rises with one percent of each. At a kink it is the
            mean of both sides. Where it moves a last test across the mission's end, it is the
            trend from one test more to one test fewer. It is NaN for a parameter that cannot
            move, such as a vote's `m`, and with a warning where the result jumps.

        Examples
        --------
        >>> pair = Vote(1, [Channel(Parameter("rate", 1e-7), [ProofTest(YEAR)])] * 2)
        >>> round(Study(pair).sensitivity()["rate"], 2)
        2.0
        """
        return elasticities(self._designs, choose("quantity", quantity, tuple(MEASURES)))

    def optimize(
        self,
        choices: Mapping[str, ArrayLike] | None = None,
        *,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        target: float | None = None,
        budget: float | None = None,
        quantity: Risk = "pfd_avg",
        threads: int | None = None,
    ) -> Design:
        """Find the cheapest design that meets a target, or else the one with the lowest PFD.

        With only `choices` every combination is tried. With `bounds` the search is global, but
        not exhaustive.

        Parameters
        ----------
        choices : dict, optional
            The allowed values of each parameter; up to 2 million combinations.
        bounds : dict, optional
            The least and the greatest value of each of up to 20 parameters.
        target : float, optional
            The highest PFD that will do, to be met at the least cost rate.
        budget : float, optional
            The highest cost rate.
        quantity, threads
            As for `uncertainty`.

        Returns
        -------
        Design
            Of equally cheap designs, the safest.

        Raises
        ------
        NoPlanError
            The target or the budget is out of reach. It gives the best that can be had.

        Examples
        --------
        >>> test = ProofTest(Parameter("every", YEAR), cost=500)
        >>> study = Study(Channel(1e-6, [test]), 12 * YEAR)
        >>> study.optimize({"every": [YEAR, 2 * YEAR, 3 * YEAR]}, target=1e-2).values
        {'every': 17520.0}
        """
        if target is not None:
            target = float(checked_target(np.asarray(as_float("target", target))))
        if budget is not None and not (budget := as_float("budget", budget)) >= 0:
            raise ValueError(f"budget is {budget:g}; it must be at least 0")
        aim = Aim(choose("quantity", quantity, _RISKS), target, budget)
        search = self._search(aim, choices, bounds, threads)
        row = search.best()
        (figure,), (cost,) = search.figures(row[None])
        design = self._design(search, row)
        name = "PFH" if quantity == "pfh" else "PFD"
        if target is not None and not aim.allows(figure, cost):
            raise NoPlanError(
                f"no design meets the target of {target:.4g}: the best {name} that can be had is "
                f"{figure:.4e}, with {design.values}"
            )
        if not Aim(quantity, None, budget).allows(figure, cost):
            raise NoPlanError(
                f"no design{' that meets the target' if target else ''} is within the budget of "
                f"{budget:.4g}: the least cost rate is {cost:.4g}, with {design.values}"
            )
        if target is not None and not cost:
            warn(
                "the tests cost nothing, so this is the safest design and not the leanest. Give "
                "each ProofTest a cost",
                ModelWarning,
            )
        return design

    def front(
        self, choices: Mapping[str, ArrayLike], *, threads: int | None = None
    ) -> list[Design]:
        """Find the designs that no other beats on both cost and PFD, by trying them all.

        Parameters
        ----------
        choices, threads
            As for `optimize`.

        Returns
        -------
        list of Design
            From the cheapest to the safest.

        Examples
        --------
        >>> study = Study(Channel(1e-6, [ProofTest(Parameter("every", YEAR), cost=500)]))
        >>> [design.values["every"] for design in study.front({"every": [4380, 8760]})]
        [8760.0, 4380.0]
        """
        search = self._search(Aim("pfd_avg", None, None), choices, None, threads)
        rows = combinations(search.choices)
        return [self._design(search, rows[i]) for i in unbeaten(*search.figures(rows))]

    def at(self, values: Mapping[str, float] | None = None) -> Model:
        """Give the plain model for one design.

        Parameters
        ----------
        values : dict, optional
            One number for each parameter that is not to keep its own.

        Returns
        -------
        model
            Without parameters. It holds no mission, so values that change that give a warning.

        Examples
        --------
        >>> Study(Channel(2 * Parameter("rate", 1e-6)), YEAR).at({"rate": 2e-6}).rate
        4e-06
        """
        named = self._designs.named("values", {} if values is None else values)
        numbers = {name: as_float(name, value) for name, value in named.items()}
        self._designs.check(numbers)
        if (mission := self._mission_at(numbers)) != self._mission_at({}):
            warn(
                f"a model does not hold its mission, which these values make {mission:g}; give "
                "that to assess",
                ModelWarning,
            )
        return with_values(self.model, numbers)

    def _mission_at(self, values: Mapping[str, float]) -> float | None:
        return self.mission._at(values) if isinstance(self.mission, Parameter) else self.mission

    def _search(self, aim: Aim, choices: Any, bounds: Any, threads: int | None) -> Search:
        named = self._designs.named
        listed, spans = (
            {name: as_floats(name, each) for name, each in named(what, given).items()}
            for what, given in (("choices", choices or {}), ("bounds", bounds or {}))
        )
        for name, values in listed.items():
            if values.ndim != 1 or not values.size:
                raise ValueError(f"the choices of {name!r} must be a flat list that is not empty")
        for name, span in spans.items():
            if name in listed:
                raise ValueError(f"{name!r} has both choices and bounds; give it one of them")
            if span.shape != (2,):
                raise ValueError(f"the bounds of {name!r} must be a pair, (low, high)")
            require(name, span, ~(span < span[0]), "at least the lower bound")
        if not listed and not spans:
            raise ValueError("nothing is free to vary; give choices or bounds")
        if len(spans) > MAX_BOUNDS:
            raise ValueError(f"{len(spans)} parameters have bounds; the most is {MAX_BOUNDS}")
        self._designs.check(listed | spans)
        return Search(self._designs, aim, listed, spans, as_threads(threads))

    def _design(self, search: Search, row: Floats) -> Design:
        values = dict(zip(search.names, row.tolist(), strict=True))
        pfd, cost = (self._designs.compute(each, values) for each in ("pfd_avg", "cost_rate"))
        return Design(
            values,
            pfd,
            cost,
            with_values(self.model, values),
            exhaustive=not len(search.low),
            pfh=self._designs.compute("pfh", values) if search.aim.quantity == "pfh" else None,
            mission=self._mission_at(values),
        )
