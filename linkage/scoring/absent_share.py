"""The share of a job's employers that are absent from the register.

The same likeness of names means less when four employers in five are absent than when one is. The share is read off
the job itself (Saerens, Latinne and Decaestecker's adjustment), in three coarse steps, so that more ads rarely move it.
"""

import math

import numpy as np

from linkage.arrays import Array

SHARES = (0.2, 0.5, 0.8)
USUAL_SHARE = SHARES[0]
FEWEST_NAMES = 200  # A smaller job says too little, and gets the usual share.


def prior_score(share: float) -> float:
    """What a share adds to the score of every candidate."""
    return math.log((1 - share) / share) - math.log((1 - USUAL_SHARE) / USUAL_SHARE)


def absent_share(in_register: Array) -> float:
    """The likeliest share, given each name's probability of being in the register at the usual one.

    >>> absent_share(np.repeat([0.999, 0.001], [100, 400]))
    0.8
    """
    if len(in_register) < FEWEST_NAMES:
        return USUAL_SHARE
    present, absent = in_register / (1 - USUAL_SHARE), (1 - in_register).clip(0) / USUAL_SHARE
    return max(SHARES, key=lambda share: math.fsum(np.log((1 - share) * present + share * absent)))
