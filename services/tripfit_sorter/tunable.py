"""The sorter of a running service: an operator can tune it, and it outlasts its process."""

import msgspec
import numpy as np

from tripfit.messages.commands import Refusal, TuneSorter
from tripfit.store.learned import Tuning
from tripfit_sorter.sorter import Sorter

_LAYOUT = 1  # Of the two arrays below. Raise it when their shape or meaning changes.


class _Memory(msgspec.Struct):
    measures: list[str]
    weights: list[float]
    indices: bytes  # These two are arrays of little-endian doubles.
    old_paths: bytes
    successes: int
    relaxation: float
    weights_fixed: bool
    fixed_cutoff: int | None
    layout: int = 1  # The first was stored with no tag.


class TunableSorter(Sorter):
    """What an operator has fixed stays so, until they let it be learned again."""

    _weights_fixed = False
    _fixed_cutoff: int | None = None

    def tune(self, command: TuneSorter) -> Refusal | None:
        """Carry out an operator's command, or say why not."""
        if (strategy := self._settings.strategy) != "fitness":
            detail = f"The strategy is {strategy}, which has nothing to tune. Run with fitness."
            return Refusal("conflict", detail)
        if isinstance(command.weights, dict):
            names = list(self.fitness.measures)
            weights = np.array([command.weights.get(name, 0.0) for name in names])
            if set(command.weights) != set(names) or not weights.sum():
                detail = f"Give a weight for each of {', '.join(names)}, and not all 0."
                return Refusal("invalid", f"weights is {command.weights}. {detail}")
            self.fitness.learner.weights[:] = weights / weights.sum()
        if command.weights is not None:
            self._fix_weights(fixed=command.weights != "learn")
        if command.cutoff is not None:
            self._fixed_cutoff = None if command.cutoff == "learn" else command.cutoff
        return None

    def tuning(self, area: str) -> Tuning:
        """Return what an operator may read."""
        return Tuning(
            area,
            self._settings.strategy,
            *self.learned(),
            weights_fixed=not self.fitness.learner.learn_weights,
            cutoff_fixed=self._fixed_cutoff is not None,
        )

    def remember(self) -> bytes:
        """Return all that `recall` needs."""
        learner = self.fitness.learner
        memory = _Memory(
            measures=list(self.fitness.measures),
            weights=learner.weights.tolist(),
            indices=learner.indices.astype("<f8").tobytes(),
            old_paths=self.fitness.old_paths.astype("<f8").tobytes(),
            successes=learner.successes,
            relaxation=learner.relaxation,
            weights_fixed=self._weights_fixed,
            fixed_cutoff=self._fixed_cutoff,
            layout=_LAYOUT,
        )
        return msgspec.msgpack.encode(memory)

    def recall(self, stored: bytes) -> None:
        """Carry on from an earlier sorter.

        What it learned about other measures, or stored in another layout, is soon learned again.
        """
        memory = msgspec.msgpack.decode(stored, type=_Memory)
        learner, old_paths = self.fitness.learner, self.fitness.old_paths
        same_measures = memory.measures == list(self.fitness.measures)
        self._fixed_cutoff = memory.fixed_cutoff
        if same_measures:
            self._fix_weights(fixed=memory.weights_fixed)
            learner.weights[:] = memory.weights
        if memory.layout != _LAYOUT:
            return
        old_paths[:] = np.frombuffer(memory.old_paths, "<f8").reshape(old_paths.shape)
        if same_measures:
            learner.indices[:] = np.frombuffer(memory.indices, "<f8").reshape(learner.indices.shape)
            learner.sums[:] = learner.indices.sum(axis=0)
            learner.successes, learner.relaxation = memory.successes, memory.relaxation

    def _fix_weights(self, *, fixed: bool) -> None:
        self._weights_fixed = fixed
        self.fitness.learner.learn_weights = self._settings.learn_weights and not fixed

    def _cutoff(self) -> int:
        return self._fixed_cutoff or super()._cutoff()
