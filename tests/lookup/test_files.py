"""Table files: the committed ones, each format version, and damaged ones."""

import hashlib
import io
import random
import re
from pathlib import Path

import h5py
import numpy as np
import pyfive
import pytest
from scipy import stats

import constants
from constants._builder.measure import errors
from constants._builder.recipes import QuantileRecipe, standard_recipe
from constants._catalog.entries import SHIPPED_TABLES
from constants._lookup.cache import TABLE_CACHE
from constants._lookup.locations import read_packaged
from constants._lookup.quantiles import QuantileTable
from constants._lookup.table_file import seal

ROOT = Path(__file__).parents[2]
VERSIONS = sorted((ROOT / "tests/data").glob("version*"))
(FORMAT_2,) = VERSIONS[1].glob("equicoordinate*")


def resealed(data):
    body = data[512:]
    text = f"critical-constants table\nsha256 {hashlib.sha256(body).hexdigest()}\n"
    return text.encode().ljust(512, b"\0") + body


@pytest.mark.parametrize("name", SHIPPED_TABLES)
def test_a_committed_table_matches_its_recipe_and_its_check_points(name):
    (table,), recipe = TABLE_CACHE.tables(name, True), standard_recipe(name)
    assert table.table_file.text("recipe_hash") == recipe.digest(), "run build_tables.py"
    if not isinstance(recipe, QuantileRecipe):
        for cell in set(recipe.cells) - set(table.cells):
            with pytest.raises(constants.DomainError, match="no finite n0"):
                constants.multinomial_n0(cell[0], theta=cell[1], confidence=cell[2])
        assert all(size.achieved >= cell[2] for cell, size in table.cells.items())
        return
    (points,) = table.table_file.arrays("check_points")
    found = errors(table, points)
    assert found.value.max() <= table.table_file.number("measured_error") + 1e-13 <= 1e-10
    assert found.tail.max() <= 1e-8
    solved = [recipe.solver(*point).tail(x).value for *point, _, x in points.tolist()]
    np.testing.assert_allclose(solved, points[:, 2], rtol=1e-11)


def test_the_tables_folder_is_small_and_holds_nothing_else():
    files = [path for path in (ROOT / "tables").iterdir() if path.is_file()]
    assert sorted(path.stem for path in files) == sorted(SHIPPED_TABLES)
    assert sum(path.stat().st_size for path in files) < 15e6


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)
def test_files_of_every_version_open(own_tables, run, folder):
    assert run("verify", "--folder", folder, "--points", 5, "--mpmath", 0)[0] == 0
    constants.use_tables(folder)
    shape = {"rho": 0.25, "sides": 1, "method": "table"}
    assert constants.equicoordinate(1, 900, alpha=0.05, **shape) == pytest.approx(
        stats.t.isf(0.05, 900), 1e-10
    )
    for x in (-1.0, 1.0):
        assert constants.tail.equicoordinate(x, 1, 900, **shape) == pytest.approx(
            stats.t.sf(x, 900), 1e-8
        )
    assert constants.multinomial_n(2, theta=4, confidence=0.85, method="table") == 3


def test_the_format_page_is_enough_to_evaluate_a_table():
    page = (ROOT / "docs/format.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert "constants" not in code
    reader = {}
    exec(code, reader)
    files = [
        h5py.File(ROOT / f"tables/{n}.h5", locking=False) for n in ("studentized_range", "rinott")
    ]
    for file in [*files, pyfive.File(str(FORMAT_2))]:  # which is not built on libhdf5
        with file:
            for k, df, alpha, x in file["check_points"][:24]:
                if alpha < 1e-9:
                    assert reader["far_p_value"](file, k, df, x) / alpha == pytest.approx(1, 1e-8)
                elif alpha <= 0.5:
                    assert reader["quantile"](file, k, df, alpha) == pytest.approx(x, 1e-10, 1e-10)
                else:
                    assert reader["large_p_value"](file, k, df, x) == pytest.approx(alpha, 1e-8)


def test_any_damage_is_a_table_error(own_tables):
    whole, generator = (ROOT / "tables/rinott.h5").read_bytes(), random.Random(1)
    damaged = [b"", whole[:100], whole[:512], whole[512:], whole[:-1], whole + b"\0"]
    damaged += [resealed(whole[:length]) for length in (512, 600, 5000)]
    for _ in range(200):
        data = bytearray(whole)
        data[generator.randrange(generator.choice([600, 5000, len(whole)]))] ^= (
            1 << generator.randrange(8)
        )
        damaged += [data, whole[: generator.randrange(len(whole))]]
    for data in damaged:
        (own_tables / "rinott.h5").write_bytes(data)
        constants.use_tables(own_tables)
        with pytest.raises(constants.TableError, match=r"rinott\.h5 is damaged.*build"):
            constants.rinott(4, 20, alpha=0.1)
    assert constants.rinott(4, 20, alpha=0.1, method="solve") == pytest.approx(2.7201499)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda file: file.attrs.update(format_version=3), "format version 3.*upgrade"),
        (lambda file: file.attrs.update(name="gupta"), "holds gupta"),
        (lambda file: file.attrs.pop("transform"), "lacks the attribute transform"),
        (lambda file: file.pop("quantile"), "lacks the dataset"),
    ],
)
def test_a_whole_file_that_is_not_this_table_is_refused(own_tables, edit, cause):
    buffer = io.BytesIO((ROOT / "tables/rinott.h5").read_bytes())
    with h5py.File(buffer, "r+") as file:
        edit(file)
    (own_tables / "rinott.h5").write_bytes(resealed(buffer.getvalue()))
    constants.use_tables(own_tables)
    with pytest.raises(constants.TableError, match=cause):
        constants.rinott(4, 20, alpha=0.1)


def look_up_in(folder, data):
    (folder / FORMAT_2.name).write_bytes(data)
    constants.use_tables(folder)
    shape = {"rho": 0.25, "sides": 1, "method": "table"}
    return [
        constants.equicoordinate([1, 2] * 20, 900, alpha=0.1, **shape),
        constants.equicoordinate(2, 900, alpha=0.1, **shape),
        constants.tail.equicoordinate([-1, 0.2, 1.3], 2, 900, **shape),
    ]


def hand_made(**changes):
    """Return the format 2 sample with other attributes or datasets, and a checksum that fits."""
    buffer = io.BytesIO(FORMAT_2.read_bytes())
    with h5py.File(buffer, "r+") as file:
        for name, change in changes.items():
            where = file.attrs if name in file.attrs else file
            value = change(where[name][()] if where is file else None)
            del where[name]
            if isinstance(value, dict):
                file.create_dataset(name, **value)
            else:
                where[name] = value
    return buffer.getvalue() + seal(buffer.getvalue())


def test_the_checksum_of_format_2_covers_every_byte(own_tables):
    whole, generator = FORMAT_2.read_bytes(), random.Random(2)
    for place in [*range(9), *range(-95, 0, 7), *generator.sample(range(len(whole)), 60)]:
        flipped = bytearray(whole)
        flipped[place] ^= 1
        for data in (flipped, whole[:place]):
            with pytest.raises(constants.TableError, match="checksum"):
                look_up_in(own_tables, data)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("format_version", lambda _: "two", "not a number"),
        ("kind", lambda _: "sizes", "lacks the dataset k"),
        ("transform", lambda _: 3, "not one of log, asinh"),
        ("map_0", lambda _: "cube", "not one of log_log"),
        ("map_1", lambda _: "log", "outside its map"),
        ("range_0", lambda _: [1, 3], "outside its map"),
        ("range_0", lambda _: [2, 300], "does not span"),
        ("range_1", lambda _: [np.nan, 3], "two numbers in order"),
        ("range_2", lambda _: [1e-9, 0.5], "does not span"),
        ("range_2", lambda _: [0.05, 0.9], "alpha must run"),
        ("error_bound", lambda _: np.nan, "not a number"),
        ("quantile/breaks_0", lambda b: b[::-1], "do not rise"),
        ("quantile/breaks_1", lambda b: b * np.nan, "do not rise"),
        ("bulk/breaks_2", lambda b: b[1:], "do not match"),
        ("quantile/breaks_2", lambda b: 1.0, "not an array"),
        ("quantile/coefficients", lambda c: c[0], "do not match"),
        ("quantile/coefficients", lambda c: c[..., :0], "out of range"),
        ("bulk/coefficients", lambda c: np.tile(c, 3), "out of range"),
        ("bulk/coefficients", lambda c: c + np.inf, "not finite"),
        ("quantile/coefficients", lambda c: c.astype("S8"), "not an array of numbers"),
        ("quantile/coefficients", lambda c: h5py.SoftLink("/nowhere"), "lacks the dataset"),
        ("quantile/breaks_0", lambda _: {"shape": 10**12, "dtype": "f8", "chunks": 9}, "more than"),
        ("quantile/breaks_0", lambda _: {"shape": 2, "dtype": "f8", "external": "x"}, "another"),
    ],
)
def test_a_hand_made_table_is_refused_with_its_fault(own_tables, name, change, cause):
    with pytest.raises(constants.TableError, match=cause):
        look_up_in(own_tables, hand_made(**{name: change}))


def test_a_hand_made_table_may_use_another_byte_order(own_tables):
    swapped = hand_made(**{"quantile/coefficients": lambda c: c.astype(">f8")})
    np.testing.assert_equal(look_up_in(own_tables, swapped), look_up_in(own_tables, hand_made()))


def test_wild_coefficients_give_numbers_or_an_error(own_tables):
    generator, outcomes = np.random.default_rng(3), set()

    def wild(c):
        terms = c[:, :, :, : generator.integers(1, 15)]
        return terms * generator.choice([*[1] * 30, -1, 0, 1e5, 1e300], terms.shape[-1])

    for _ in range(40):
        try:
            look_up_in(
                own_tables, hand_made(**{f"{f}/coefficients": wild for f in ("quantile", "bulk")})
            )
            outcomes.add("numbers")
        except constants.OutsideTableError:
            outcomes.add("error")
    assert outcomes == {"numbers", "error"}


def test_one_query_reads_a_slab_and_gets_the_same_bits():
    table_file = read_packaged("rinott")
    whole, in_slabs = QuantileTable(table_file), QuantileTable(table_file, one_query=True)
    for k in (2, 3, 17, 1000, 10**6, 10**7):
        np.testing.assert_equal(in_slabs.values((k, 9), 0.01), whole.values((k, 9), 0.01))
        for x in (0.5, 7.0):
            np.testing.assert_equal(in_slabs.tails((k, 9), x), whole.tails((k, 9), x))


def test_callers_cannot_alter_what_is_cached():
    first = constants.matejcik_nelson([20] * 4, confidence=0.9)
    first[:] = 0
    assert constants.matejcik_nelson([20] * 4, confidence=0.9)[0] == pytest.approx(2.7201498816)
    cached = len(TABLE_CACHE._loaded), len(TABLE_CACHE.paths)
    for rho in np.linspace(0.1, 0.4, 20):
        constants.equicoordinate(2, rho=rho, sides=1, alpha=0.05)
    assert (len(TABLE_CACHE._loaded), len(TABLE_CACHE.paths)) == cached
