"""How often each finding holds on other days, and what marks the days on which it fails."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.stats import binomtest, rankdata

# The tables of `year.run`, by paper.
Days = Mapping[str, pd.DataFrame]
CHANCE = 0.05


def shares(days: Days) -> pd.DataFrame:
    """By paper and finding: the days held and tested, the share, and Wilson's 95 % interval."""
    rows = {}
    for paper, table in days.items():
        for claim, outcomes in table["finding"].items():
            held, tested = int(outcomes.sum()), int(outcomes.count())
            low, high = binomtest(held, tested).proportion_ci(method="wilson")
            rows[paper, claim] = held, tested, held / tested, low, high
    columns = ["held", "tested", "share", "low", "high"]
    index = pd.MultiIndex.from_tuples(list(rows), names=["paper", "id"])
    return pd.DataFrame(list(rows.values()), index, columns)


def marks(days: Days) -> pd.DataFrame:
    """The features that go with each finding's failure, strongest first, and their group.

    `at_low` and `at_high` are the finding's share on the third of the days with the feature's
    lowest values, and on the third with its highest.
    """
    rows = []
    for paper, table in days.items():
        features = table[["day", "input"]]
        for claim, outcomes in table["finding"].items():
            held = outcomes.dropna()
            for feature in beyond_chance(features.loc[held.index], held):
                ranked = held[features.loc[held.index, feature].sort_values(kind="stable").index]
                third = len(ranked) // 3
                rows.append((paper, claim, *feature, ranked[:third].mean(), ranked[-third:].mean()))
    columns = ["paper", "id", "group", "feature", "at_low", "at_high"]
    return pd.DataFrame(rows, columns=columns).set_index(["paper", "id"])


def beyond_chance(features: pd.DataFrame, held: pd.Series) -> pd.Index:
    """The features whose ranks part the failures from the rest.

    The test shuffles the outcomes and takes the best of all features each time, so that trying many
    features finds no more by luck than trying one.
    """
    ranks = rankdata(features, axis=0) - (len(held) + 1) / 2
    outcomes = held.to_numpy(dtype=float)
    shuffled = np.random.default_rng(0).permuted(np.tile(outcomes, (4000, 1)), axis=1)
    by_luck = np.quantile(np.abs(shuffled @ ranks).max(axis=1), 1 - CHANCE, method="higher")
    strength = pd.Series(np.abs(outcomes @ ranks), features.columns)
    return strength[strength > by_luck].sort_values(ascending=False, kind="stable").index


def in_words(marks: pd.DataFrame) -> pd.Series:
    """Such as "low temperature; high gas price", for each finding that has a mark."""
    names = marks.feature.str.replace(r" \(.*", "", regex=True)
    names = names.map(lambda name: name if name[:2].isupper() else name[0].lower() + name[1:])
    words = np.where(marks.at_low < marks.at_high, "low ", "high ") + names
    return words.groupby(level=["paper", "id"]).agg("; ".join)
