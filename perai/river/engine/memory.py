"""What a probe read a while ago, from samples that do not depend on the step."""

from perai.compiling import kernel
from perai.river.engine.layout import Model, State


@kernel
def recall(model: Model, state: State, index: int, time: float) -> float:
    """What the probe read one span before `time`, the end of the step being tried."""
    lag, newest = model.lags[index], state.lags[index].sampled_at
    probe, samples = state.probes[lag.probe], state.samples
    then, now = time - lag.span, state.clock[0].time
    if not state.lags[index].is_known:
        return probe.new_value
    if then >= now:
        return probe.value + (probe.new_value - probe.value) * (then - now) / (time - now)
    if then >= newest:
        return samples[index, 0] + (probe.value - samples[index, 0]) * (then - newest) / (
            now - newest
        )
    last = samples.shape[1] - 1
    back = (newest - then) / lag.span * last
    slot = min(int(back), last - 1)
    return samples[index, slot] + (back - slot) * (samples[index, slot + 1] - samples[index, slot])


@kernel
def remember(model: Model, state: State) -> None:
    """Take the samples that fall within the step just accepted, newest first."""
    clock, samples = state.clock[0], state.samples
    last = samples.shape[1] - 1
    for index in range(len(model.lags)):
        lag, held = model.lags[index], state.lags[index]
        probe, spacing = state.probes[lag.probe], lag.span / last
        while held.sampled_at + spacing <= clock.time:
            held.sampled_at += spacing
            for slot in range(last, 0, -1):
                samples[index, slot] = samples[index, slot - 1]
            old = (clock.time - held.sampled_at) / clock.step
            samples[index, 0] = probe.new_value + old * (probe.value - probe.new_value)


@kernel
def assume_steady_past(model: Model, state: State) -> None:
    for index in range(len(model.lags)):
        if not state.lags[index].is_known:
            state.lags[index].is_known, state.lags[index].sampled_at = True, state.clock[0].time
            for slot in range(state.samples.shape[1]):
                state.samples[index, slot] = state.probes[model.lags[index].probe].new_value
