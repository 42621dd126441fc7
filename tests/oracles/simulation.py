"""An event simulation of a plant: faults strike devices, and tests find them.

It reads the fields of the model classes, and shares no rule with the engine or the oracle. A common
cause is a shock that strikes a vote's members themselves, so they must have one rate.
"""

import numpy as np

from moonpfd import Channel, Series, Shared


def _tests(channel, mission):
    """Each test's instant and the test itself, in order."""
    found = []
    for test in channel.tests:
        first = test.every if test.first is None else test.first
        found += [(t, test) for t in test.at or np.arange(first, mission + 1e-6, test.every)]
    return sorted(found, key=lambda pair: pair[0])


class Plant:
    def __init__(self, mission, seed):
        self.mission, self.rng, self.calendars = mission, np.random.default_rng(seed), {}

    def tests(self, channel):
        if id(channel) not in self.calendars:
            self.calendars[id(channel)] = _tests(channel, self.mission)
        return self.calendars[id(channel)]

    def strikes(self, devices, share):
        """Draw faults by thinning, each with a depth that only a test of more coverage reaches."""
        rate, shape = devices[0].rate, devices[0].shape
        assert shape >= 1
        assert all(device.rate == rate for device in devices)
        most = share * shape * (rate * self.mission) ** shape
        for t in np.sort(self.rng.uniform(0, self.mission, self.rng.poisson(most))):
            oldest = max(self.age(device, t) for device in devices)
            if self.rng.random() < (oldest / self.mission) ** (shape - 1):
                yield t, self.rng.random()

    def age(self, device, t):
        def renews(test):
            return test.coverage == 1 if test.renews is None else test.renews

        return t - max((s for s, test in self.tests(device) if s < t and renews(test)), default=0)

    def outages(self, strikes, testers):
        """A fault lasts until a test reaches it, and then for its repair."""
        tests = sorted((pair for each in testers for pair in self.tests(each)), key=lambda p: p[0])
        busy = {}
        for t, depth in strikes:
            reaching = tuple(s for s, test in tests if test.coverage > depth)
            if t >= busy.get(reaching, 0):
                busy[reaching] = next((s for s in reaching if s > t), np.inf) + testers[0].mrt
                yield t, busy[reaching]

    def alarms(self, rate, mttr):
        now = 0
        while rate and (failed := now + self.rng.exponential(1 / rate)) < self.mission:
            now = failed + self.rng.exponential(mttr)
            yield failed, now

    def build(self, model, beta=0.0, shocks=()):
        """Draw one history, and give what tells at some times whether the model works."""
        if isinstance(model, Shared):
            if id(model) not in self.shared:
                self.shared[id(model)] = self.build(model.member)
            return self.shared[id(model)]
        if isinstance(model, Channel):
            faults = [*shocks, *self.outages(self.strikes([model], 1 - beta), [model])]
            faults += self.alarms(model.detected_rate, model.mttr)
            self.starts += [start for start, _ in faults]
            faults += [(t, t + test.duration) for t, test in self.tests(model) if test.duration]
            self.cuts += [t for fault in faults for t in fault]
            starts, ends = np.reshape(faults, (-1, 2)).T[:, :, None]
            return lambda t: ~((starts <= t) & (t < ends)).any(axis=0)
        if isinstance(model, Series):
            needed, members = len(model.members), [self.build(each) for each in model.members]
        else:
            common = list(self.strikes(model.members, model.beta)) if model.beta else []
            needed, members = model.m, []
            for each in model.members:
                testers = model.members if model.cross_check else [each]
                felt = list(self.outages(common, testers)) if common else []
                members.append(self.build(each, model.beta, felt))
        return lambda t: sum(works(t) for works in members) >= needed

    def history(self, model):
        """The share of the mission spent failed, and the failures in a unit of time."""
        self.shared, self.starts, self.cuts = {}, [], [0, self.mission]
        works = self.build(model)
        cuts = np.unique(np.minimum(self.cuts, self.mission))
        up = works(cuts[:-1])
        failures = (up[:-1] & ~up[1:] & np.isin(cuts[1:-1], self.starts)).sum()
        return np.diff(cuts) @ ~up / self.mission, failures / self.mission


def simulate(model, mission, histories, seed):
    """The PFD and the failures in a unit of time, each as a mean and its standard error."""
    plant = Plant(mission, seed)
    found = np.array([plant.history(model) for _ in range(histories)])
    return list(zip(found.mean(axis=0), found.std(axis=0) / np.sqrt(histories), strict=True))
