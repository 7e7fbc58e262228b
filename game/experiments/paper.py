"""The figures published in Könighofer, Rudolf, Palmisano, Tappler and Bloem,
"Online Shielding for Stochastic Systems". They come from another machine and another map.
"""

HORIZONS = range(10, 30)
"""The horizons at which `MEAN_SECONDS` and `MAX_SECONDS` give the time, for each snake length."""
EPISODES = range(50, 801, 50)
"""The episodes at which `REWARD` gives the learning curve, with and without the shield."""
WIN_RATE = {"shield": 0.96, "none": 0.54}
"""The share of games that the trained agent wins, with and without the shield."""

# fmt: off
MEAN_SECONDS = {
    10: (
        0.1034, 0.1108, 0.131, 0.1437, 0.1691, 0.1872, 0.2554, 0.3106, 0.3899, 0.4831, 0.6371,
        0.8593, 1.049, 1.713, 2.424, 3.622, 4.923, 7.307, 10.34, 13.03,
    ),
    15: (
        0.1067, 0.1201, 0.1318, 0.1522, 0.1808, 0.2081, 0.2759, 0.3023, 0.4105, 0.5215, 0.6682,
        0.8234, 1.272, 1.845, 2.498, 3.644, 5.036, 8.233, 11.24, 20.74,
    ),
}
MAX_SECONDS = {
    10: (
        0.2144, 0.208, 0.278, 0.2937, 0.3228, 0.4351, 0.6355, 0.821, 1.305, 1.304, 2.611, 3.487,
        3.714, 8.658, 12.71, 18.28, 26.35, 26.5, 42.4, 85.78,
    ),
    15: (
        0.1987, 0.2621, 0.2822, 0.3216, 0.3584, 0.4877, 0.8963, 0.7394, 1.35, 1.315, 2.748,
        2.806, 4.506, 8.474, 11.68, 23.68, 29.85, 52.28, 48.5, 127.1,
    ),
}
REWARD = {
    "shield": (
        62, 66, 71.8, 75.2, 72.8, 65, 77, 68.2, 60.4, 73.6, 61.8, 43.4, 70, 71, 72, 72.6,
    ),
    "none": (
        13, 6.4, -1.8, 13.8, 7.4, 9, 20.8, 24.2, 25.2, 46.6, 48, 8, 44.2, 35.4, 16.4, 40.4,
    ),
}
# fmt: on
