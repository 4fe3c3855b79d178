"""Small input-output tables with known answers, from a file through the command."""

import numpy as np

MAKE = ",p1,p2\ni1,90,10\ni2,0,100\n"
USE = ",i1,i2\np1,20,30\np2,1,40\n"


def cells(result, key="table"):
    return np.array(result.json[key]["values"], dtype=float)


def test_columns_in_another_order_and_imports_among_the_inputs(run, text_file):
    path = text_file(",b,a,Households\na,60,20,20\nb,20,40,140\nImports,30,10,\nValue added,90,30,\n")
    np.testing.assert_allclose(
        cells(run("multipliers", path, "--shock", "a=100", "--json"), "impact"), [[150], [200 / 3]]
    )
    whole = run("multipliers", path, "--shock", "Households=160", "--json")
    np.testing.assert_allclose(cells(whole, "impact_totals").ravel(), [300, 120, 40])


def test_models_a_and_b(run, text_file):
    call = ["symmetric", text_file(USE), "--make", text_file(MAKE, "make.csv"), "--json"]
    a, b = run(*call, "--model", "A"), run(*call)
    np.testing.assert_allclose(cells(a)[:2, :2] / [90, 110], [[0.1889, 0.3], [-0.0333, 0.4]], atol=5e-5)
    np.testing.assert_allclose(cells(b)[:2, :2] / [90, 110], [[0.2, 0.2909], [0.01, 0.3645]], atol=5e-5)
    assert "1 negative flow" in a.stderr


def test_an_industry_that_does_not_add_up(run, text_file):
    result = run("check", text_file(f"{USE}Value added,79,45\n"), "--make", text_file(MAKE, "make.csv"))
    assert result.exit_code == 1 and "i2 has output 100 against inputs 115" in result.stdout
    assert "sam balance" not in result.output


def test_a_commodity_that_nobody_makes(run, text_file):
    make = text_file(",p1,p2,p3\ni1,90,10,0\ni2,0,100,0\n", "make.csv")
    result = run("symmetric", text_file(f"{USE}p3,5,5\n"), "--make", make, "--json")
    np.testing.assert_allclose(
        cells(result)[result.json["table"]["rows"].index("p3 (not made)"), :2].sum(), 10
    )
