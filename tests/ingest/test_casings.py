import math

import pytest

from tests.ingest.samples import column, dux, reduced, reduction, toa5

DATES = ["2026/03/02 09:00:00", "2026/03/09 09:00:00", "2026/03/16 09:00:00", "2026/03/23 09:00:00"]


def casing(moves=(), toe=32, lean=25):
    """Deviations in mm of a casing that leans 25 mm an interval, plus the movement of some intervals."""
    return {half / 2: lean + dict(moves).get(half / 2, 0) for half in range(1, 2 * toe + 1)}


def tops(files, more="", key="value", depth=0.5, quantity="displacement_a"):
    return column(reduced(files, more), key, quantity=quantity, depth=depth)


def test_displacement_is_the_change_summed_from_the_bottom():
    files = [dux(DATES[0], casing()), dux(DATES[1], casing({10: 3, 20: 2}))]
    profile = reduction(files).profiles().iloc[64:].set_index("depth")
    assert (1000 * profile["cumulative_a"][[0.5, 10, 10.5, 20, 20.5]]).tolist() == pytest.approx(
        [5, 5, 2, 2, 0]
    )
    assert (1000 * profile["incremental_a"][[10, 10.5, 20]]).tolist() == pytest.approx([3, 0, 2])
    assert profile["checksum_a"].tolist() == pytest.approx([0.0003] * 64)
    assert tops(files[::-1]) == [0, 5]


def test_a_casing_read_to_30_m_of_32_shows_no_false_movement():
    assert tops([dux(DATES[0], casing()), dux(DATES[1], casing(toe=30))]) == [0, 0]


def test_below_a_blockage_the_last_known_movement_is_kept():
    files = [dux(DATES[0], casing()), dux(DATES[1], casing({31: 4})), dux(DATES[2], casing({5: 1}, toe=30))]
    assert tops(files) == [0, 4, 5] and tops(files, key="flag") == [""] * 3
    assert tops(files, depth=31) == [0, 4]


def test_a_depth_that_was_skipped_flags_those_above_it():
    skipped = {depth: value for depth, value in casing().items() if depth != 10}
    files = [dux(DATES[0], casing()), dux(DATES[1], skipped)]
    assert (tops(files), tops(files, key="flag"), tops(files, key="flag", depth=11)) == (
        [0, 0],
        ["", "incomplete"],
        ["", ""],
    )


@pytest.mark.parametrize("cut", [3, 3.2])
def test_a_casing_that_is_cut_down_keeps_its_depths(cut):
    def bent(top):
        return {half / 2: 0.8 * (top + half / 2) for half in range(1, 41)}

    collar = f'collars = [{{instrument = "I-1", start = 2026-03-05, change = -{cut}}}]'
    rows = reduced([dux(DATES[0], bent(0)), dux(DATES[1], bent(cut))], collar)
    later = [row for row in rows if row["time"] > "2026-03-05" and row["depth"] >= 4]
    assert len(later) == 2 * 33 and column(later) == pytest.approx([0] * 66, abs=1e-6)


def test_a_row_with_another_rows_values_flags_the_depths_that_it_spoils():
    files = [dux(DATES[0], casing()), dux(DATES[1], casing(), blunders=[10]), dux(DATES[2], casing())]
    assert [tops(files, key="flag", depth=depth) for depth in (0.5, 10, 10.5)] == [
        ["", "checksum", ""]
    ] * 2 + [[""] * 3]
    assert tops(files, 'casings = [{instrument = "I-1", checksum = "20 mm"}]', "flag") == [""] * 3


def test_a_blunder_in_the_base_flags_every_survey_until_another_base_is_chosen():
    files = [dux(DATES[0], casing(), blunders=[10]), dux(DATES[1], casing()), dux(DATES[2], casing({5: 1}))]
    assert tops(files, key="flag") == ["checksum"] * 3
    rebased = 'baselines = [{instrument = "I-1", time = 2026-03-09}]'
    assert (tops(files, rebased)[1:], tops(files, rebased, "flag")[1:]) == ([0, 1], ["", ""])


def test_three_zero_surveys_of_one_day_are_averaged():
    zeros = [
        dux(f"2026/03/02 1{i}:00:00", casing({20: error}, toe=42)) for i, error in enumerate((0, 0.9, 0.3))
    ]
    assert tops([*zeros, dux(DATES[1], casing({20: 5.4}, toe=42))]) == pytest.approx([-0.4, 0.5, -0.1, 5])
    assert tops([zeros[0], dux("2026/03/02 15:00:00", casing({20: 8}, toe=42))]) == [0, 8]


def test_a_bias_shift_is_measured_in_stable_ground():
    files = [dux(DATES[0], casing()), dux(DATES[1], casing({10: 3}, lean=25.1))]
    assert tops(files) == pytest.approx([0, 3 + 6.4])
    assert tops(files, 'casings = [{instrument = "I-1", stable = [28, 32]}]') == pytest.approx([0, 3])


def test_a_spiralled_groove_is_turned_back_to_the_azimuth():
    files = [dux(DATES[0], casing()), dux(DATES[1], casing({16: 10}))]
    spiral = 'casings = [{instrument = "I-1", spiral = [[0, 0], [32, 60]]}]'
    assert tops(files, spiral) == pytest.approx([0, 5 * math.sqrt(3)])
    assert tops(files, spiral, quantity="displacement_b") == pytest.approx([0, 5])


def test_rebasing_with_another_probe_carries_the_movement_over():
    surveys = [casing(), casing({10: 3}), casing({10: 3}, lean=26), casing({10: 5}, lean=26)]
    files = list(map(dux, DATES, surveys))
    assert tops(files, 'baselines = [{instrument = "I-1", time = 2026-03-16, carry = true}]') == [0, 3, 3, 5]


@pytest.mark.parametrize(
    ("site", "hole", "more"),
    [("P", "I-O1", ""), ("I", "1", ""), ("P", "01", 'channels = [{name = "01", instrument = "I-1"}]')],
)
def test_the_holes_name_may_change_and_the_files_name_gives_no_date(site, hole, more):
    files = [dux(DATES[0], casing()), ("I-1_20260401.dux", dux(DATES[1], casing({5: 2}), hole, site))]
    assert (tops(files, more), tops(files, more, "time")[1]) == ([0, 2], "2026-03-09T09:00:00")


def test_the_azimuth_in_a_file_is_not_used():
    turned = dux(DATES[1], casing({5: 2})).replace("I-1,,0,", "I-1,,90,")
    assert tops([dux(DATES[0], casing()), turned]) == [0, 2]


def test_a_chain_sums_its_segments_and_flags_those_above_a_dead_sensor():
    chain = """channels = [{name = "S1", instrument = "I-1", reads = "tilt_a", depth = 2, length = 3},
                           {name = "S2", instrument = "I-1", reads = "tilt_a", depth = 5, length = 2}]"""
    scans = [(DATES[0], 0, 1), (DATES[1], math.degrees(math.asin(0.002)), 4), (DATES[2], 0, '"NAN"')]
    text = toa5({"S1": "deg", "S2": "mm/m"}, scans)
    assert (tops(text, chain, depth=5), tops(text, chain, depth=2)) == ([0, 6], pytest.approx([0, 12, 6]))
    assert tops(text, chain, "flag", depth=2) == ["", "", "incomplete"]
