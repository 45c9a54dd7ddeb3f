"""From the models that the user gives to the panels of a film."""

from collections.abc import Mapping, Sequence
from typing import Any

from qteach._support import arguments
from qteach.errors import ModelError
from qteach.widgets.animation.chains import Chain
from qteach.widgets.animation.recording import Role
from qteach.widgets.animation.processes import Points
from qteach.widgets.animation.queueing import Queueing
from qteach.widgets.animation.animated_model import Subject, Wishes
from qteach.widgets.diagram import is_chain

DIRECTIONS = ("forward", "backward", "both")
MOST_MODELS = 3
# The arguments that mean something for each kind of model.
USES = {
    "stations": ("show", "initial", "station_names", "class_names"),
    "chain": ("initial", "positions"),
    "points": (),
}


def is_function(models: Sequence[Any]) -> bool:
    return len(models) == 1 and callable(models[0]) and not isinstance(models[0], type)


def cast(
    models: Sequence[Any], labels: Sequence[str] | None, direction: str, wishes: Wishes, seed: int | Sequence[int]
) -> list[Role]:
    """One role for each model, or two for a model played both ways. Models may come in a list or a dictionary."""
    if len(models) == 1 and isinstance(models[0], Mapping):
        models, labels = list(models[0].values()), labels or list(models[0])
    elif len(models) == 1 and isinstance(models[0], list | tuple):
        models = models[0]
    if not 1 <= len(models) <= MOST_MODELS:
        raise ModelError(f"qt.animate shows from 1 to {MOST_MODELS} models, such as qt.MM1(3, 4), not {len(models)}.")
    seeds = _seeds(seed, len(models))
    if direction == "both":
        if len(models) > 1:
            raise ModelError("direction='both' plays one model both ways. Give one model, or choose one direction.")
        models, seeds, labels = [models[0]] * 2, seeds * 2, labels or ["Forwards", "Backwards"]
    if labels is None:
        labels = [f"Model {letter}" for letter in "ABC"[: len(models)]] if len(models) > 1 else [""]
    if isinstance(labels, str) or not hasattr(labels, "__len__") or len(labels) != len(models):
        raise ModelError(f"labels must be a list with one label for each of the {len(models)} panels, not {labels!r}.")
    subjects = [_subject(model, wishes, alone=len(models) == 1) for model in models]
    _make_alike(subjects)
    for name, value in vars(wishes).items():
        if value is not None and name not in USES[subjects[0].kind]:
            raise ModelError(f"{name} does not apply to a {type(models[0]).__name__}. Leave it out.")
    backward = [direction == "backward" or (direction == "both" and k == 1) for k in range(len(models))]
    return list(map(Role, subjects, map(str, labels), backward, seeds))


def _seeds(seed: Any, count: int) -> list[int]:
    if not isinstance(seed, list | tuple | range):
        return [arguments.whole("seed", seed)] * count
    if len(seed) != count:
        raise ModelError(f"seed must be one whole number, or a list with one for each model ({count}), not {seed!r}.")
    return [arguments.whole("seed", each) for each in seed]


def _subject(model: Any, wishes: Wishes, alone: bool) -> Subject:
    if is_chain(model):
        return Chain(model, wishes)
    if type(model).__name__ in ("PoissonProcess", "RenewalProcess"):
        return Points(model)
    return Queueing(model, wishes, alone=alone)


def _make_alike(subjects: list[Subject]) -> None:
    """Models side by side share their charts."""
    if len({(subject.kind, subject.discrete) for subject in subjects}) > 1:
        raise ModelError(
            "Models side by side must be of one kind: queues and networks, discrete chains, continuous chains, "
            "or point processes. Animate the others separately."
        )
    chains = [subject for subject in subjects if isinstance(subject, Chain)]
    if len(chains) > 1:
        for chain in chains:
            chain.names = list(dict.fromkeys(name for each in chains for name in each.own_names))
    queues = [subject for subject in subjects if isinstance(subject, Queueing)]
    if len({queue.show for queue in queues}) > 1:
        for queue in queues:
            queue.show = "number"
