"""A million random 2oo3 test policies in one call."""

import timeit

import numpy as np

import moonpfd

COUNT = 1_000_000
rng = np.random.default_rng(0)
rate = 10 ** rng.uniform(-7, -4, COUNT)
coverage = rng.random(COUNT)
times = np.column_stack([np.sort(rng.uniform(0, 8760, (COUNT, 3))), np.full(COUNT, 8760.0)])
pfd = np.empty(COUNT)

seconds = min(
    timeit.repeat(lambda: moonpfd.pfd_avg(2, 3, rate, times, coverage, out=pfd), number=1)
)

config = moonpfd.show_config("dict")
print(
    f"\n{COUNT:,} policies in {seconds * 1e3:.1f} ms: {COUNT / seconds / 1e6:.0f} million a second"
)
print(f"   with {config['simd']} on {config['threads']} threads")
shares = np.bincount(moonpfd.sil(pfd), minlength=5) / COUNT
print("  ", ", ".join(f"SIL {sil}: {share:.1%}" for sil, share in enumerate(shares)))
