"""Whatever the layout, a table is read right or refused."""

import numpy as np
import pytest

import sam
from tests.files.offices import lay_out


def read(case):
    files, options = case.files, {"roles": "auto"} | case.options
    return (
        sam.read_supply_use(*files[::-1], **options)
        if len(files) > 1
        else sam.read_input_output(*files, **options)
    )


def assert_right(table, case):
    def named(labels):
        places = [case.names[x.removeprefix("CPA_")] for x in labels]
        return labels[np.argsort(places)]

    assert table.use.shape == case.use.shape
    rows, columns = map(named, table.use.axes)
    made = table.make.loc[columns, rows] if isinstance(table, sam.SupplyUse) else np.diag(table.output[rows])
    np.testing.assert_allclose(table.use.loc[rows, columns], case.use)
    np.testing.assert_allclose(made, case.make)
    np.testing.assert_allclose(table.imports[rows], case.imports)
    np.testing.assert_allclose(
        table.final_demand.loc[rows, list(table.roles["exports"])].sum(axis=1), case.exports
    )
    assert table.primary_inputs.loc[list(table.roles["labour"])].to_numpy().sum() == pytest.approx(case.pay)
    np.testing.assert_allclose(sam.multipliers(table).effects["output"][rows], case.multipliers)
    assert sam.check(table).within_rounding


@pytest.mark.filterwarnings("ignore::sam.SamWarning")
@pytest.mark.parametrize("batch", range(4))
def test_one_economy_in_any_layout(tmp_path, batch):
    refused = 0
    for seed in range(12 * batch, 12 * batch + 12):
        case = lay_out(seed, tmp_path)
        try:
            table = read(case)
            sam.multipliers(table)
        except (sam.ReadError, sam.InfeasibleError):
            refused += 1
        else:
            assert_right(table, case)
    assert refused <= 1
