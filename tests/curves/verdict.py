# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether one run has more errors than another, beyond sampling error.

Errors come in bursts, so the sample is a seed's count and not a bit. Both runs use the same
seeds, so the counts are paired. Student's t sees a rise in the mean. Wilcoxon's signed ranks
see a steady rise that one seed's burst would hide from it.
"""

import numpy as np
from scipy import stats

SIGNIFICANCE = (
    1e-3  # of each test, so that a replay of 20 points cries wolf under 4% of the time
)
LEAST_RISE = 1.1  # pairing can prove a smaller rise, but that is about 0.1 dB or less


def is_worse(counts, reference):
    rises = np.subtract(counts, reference)
    if sum(counts) <= LEAST_RISE * sum(reference):
        return False
    steady = stats.wilcoxon(rises, zero_method="zsplit", alternative="greater", method="approx")
    t_limit = stats.t.isf(SIGNIFICANCE, len(rises) - 1)
    return bool(steady.pvalue < SIGNIFICANCE or rises.mean() > t_limit * stats.sem(rises))
