"""Ordinary input that falls off the tables, as a ratio of processor time to an easy case."""

import numpy as np
from timing import RANDOM, best_seconds, duration, fresh, rows, table

import constants
from constants import procedures


def far_p_values():
    for procedure in (procedures.games_howell, procedures.dunnett_t3):
        for size in (10, 200):
            noise = RANDOM.normal(size=(60, size))
            equal, apart = (
                best_seconds(lambda x=x, f=procedure: f(x)) for x in (noise, noise + np.c_[:60])
            )
            label = f"`{procedure.__name__}`, 60 clearly different groups of {size}"
            yield label, apart, equal, "equal means"


def large_arrays():
    calls = {
        "`equicoordinate` at rho 0.31": lambda df, alpha: constants.equicoordinate(
            6, df, rho=0.31, sides=2, alpha=alpha
        ),
        "unequal `dunnett`": lambda df, alpha: constants.dunnett(
            [9, 4, 6, 7], sides=2, df=df, alpha=alpha
        ),
        "`studentized_range` with α from 0.5 to 0.999": lambda df, alpha: (
            constants.studentized_range(6, df, confidence=2.5 * alpha - 0.0015)
        ),
    }
    for label, call in calls.items():
        one = best_seconds(lambda f=call: [f(*each) for each in rows(*fresh(100)[1:])]) / 100
        for count in (10**4, 10**6):
            arguments = fresh(count)[1:]
            many = best_seconds(lambda f=call, a=arguments: f(*a), rounds=1)
            yield f"{count:,} values of {label}", many, one, "one solve"


def many_sizes():
    def samples(count):
        return [RANDOM.normal(i % 3 / 5, 1, 5 + i) for i in range(count)]

    def constant(groups, sides):
        sizes = [len(group) + 1 for group in groups]  # which no cache has seen
        return best_seconds(lambda: constants.dunnett(sizes, sides=sides, alpha=0.05), rounds=1)

    for groups in map(samples, (150, 300, 1000)):
        whole = best_seconds(lambda g=groups: procedures.dunnett(g, control=0), rounds=1)
        yield (
            f"`dunnett`, {len(groups):,} distinct sizes",
            whole,
            constant(groups, 2),
            "its constant",
        )
    groups = samples(100)
    whole = best_seconds(lambda: procedures.mcb(groups, best="max"), rounds=1)
    yield "`mcb`, 100 distinct sizes", whole, constant(groups, 1), "one of its constants"


def report():
    body = [
        [label, duration(ours), f"{ours / base:,.{int(ours < 20 * base)}f} × {unit}"]
        for rows in (far_p_values, large_arrays, many_sizes)
        for label, ours, base, unit in rows()
    ]
    return table(["work", "time", "cost"], body)


if __name__ == "__main__":
    print(report())
