"""Small input-output tables whose accounts hold exactly."""

import numpy as np
import pandas as pd

import sam

SECTORS = ["a", "b"]
T_FLOWS = pd.DataFrame([[20.0, 60], [40, 20]], SECTORS, SECTORS)
T_OUTPUT = pd.Series([100.0, 200], SECTORS)
T_DEMAND = pd.Series([20.0, 140], SECTORS)
T = T_FLOWS / T_OUTPUT
ROLES = {"labour": "wages", "product-taxes": "vat", "households": "homes", "exports": "exports"}


def blocks(seed, commodities=6, industries=4, *, secondary=0.1):
    """The arguments of a SupplyUse with imports, and with taxes on intermediate and on final use."""
    random = np.random.default_rng(seed)
    sold, makers = [f"c{k}" for k in range(commodities)], [f"i{k}" for k in range(industries)]
    V = random.uniform(0, 100 * secondary, (industries, commodities))
    V *= random.random(V.shape) < 0.5
    V[np.arange(commodities) % industries, np.arange(commodities)] += random.uniform(300, 500, commodities)
    U = random.uniform(0.2, 1, (commodities, industries)) * V.sum(axis=1) * 0.5 / commodities
    imports = random.uniform(0.02, 0.15, commodities) * V.sum(axis=0)
    left = V.sum(axis=0) + imports - U.sum(axis=1)
    F = left[:, None] * random.dirichlet([8, 5, 3], commodities)
    W = (V.sum(axis=1) - U.sum(axis=0)) * random.dirichlet([10, 6, 1], industries).T
    categories = ["homes", "capital", "exports"]
    return {
        "make": pd.DataFrame(V, makers, sold),
        "use": pd.DataFrame(U, sold, makers),
        "final_demand": pd.DataFrame(F, sold, categories),
        "value_added": pd.DataFrame(W, ["wages", "profits", "vat"], makers),
        "direct_inputs": pd.DataFrame({"homes": [50.0], "capital": [7.0]}, ["vat"]),
        "imports": pd.Series(imports, sold),
    }


def economy(seed, commodities=6, industries=4, **changes):
    return sam.SupplyUse(**blocks(seed, commodities, industries) | {"roles": ROLES} | changes)


def shuffled(data, seed):
    """Every labelled block, with its rows and its columns in another order."""
    random = np.random.default_rng(seed)

    def shuffle(block):
        for axis in range(block.ndim):
            block = block.take(random.permutation(block.shape[axis]), axis=axis)
        return block

    return {name: shuffle(block) for name, block in data.items()}


def assert_same(ours, theirs, tolerance=1e-9):
    """Equal label by label, whatever the order."""
    assert [set(axis) for axis in ours.axes] == [set(axis) for axis in theirs.axes]
    np.testing.assert_allclose(ours.reindex_like(theirs), theirs, rtol=tolerance, atol=tolerance)


def table_of(record):
    """A table as JSON gives it."""
    return pd.DataFrame(record["values"], record["rows"], record["columns"])
