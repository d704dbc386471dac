"""The installed wheel."""

import doctest
import json
import zlib
from pathlib import Path

import jsonschema
import numpy as np
import pytest

import lvds_sim

ROOT = Path(__file__).parents[3]
DUMP = ROOT / "crates/trace-io/tests/fixtures/icarus/tiny.fst"


@pytest.mark.parametrize("mapping", ["jeida-18", "vesa-24", "jeida-24"])
def test_both_directions_match_the_golden_vectors(mapping):
    lines = (ROOT / "vectors" / f"{mapping}.hex").read_text().splitlines()
    words = [line.split("//")[0].replace("_", "").strip() for line in lines]
    rows = np.array([list(int(word, 16).to_bytes(8, "big")) for word in words if word], np.uint8)
    assert len(rows) > 20
    rgb, lanes = rows[:, 1:4], 3 if mapping == "jeida-18" else 4
    if lanes == 3:
        rgb = rgb << 2 | rgb >> 4
    de, vs, hs = (rows[:, 0] >> bit & 1 for bit in (2, 1, 0))
    data = [np.unpackbits(rows[:, [4 + lane]], axis=1)[:, 1:].ravel() for lane in range(lanes)]
    wires = np.stack([np.tile([1, 1, 0, 0, 0, 1, 1], len(rows)), *data])

    assert np.array_equal(lvds_sim.serialize(rgb, de, hs, vs, mapping=mapping), wires)
    pixels = lvds_sim.deserialize(wires[:, 3:], mapping=mapping)
    for got, wanted in ((pixels.rgb, rgb), (pixels.de, de), (pixels.hs, hs), (pixels.vs, vs)):
        assert np.array_equal(got, wanted[1:])


def test_the_first_link_carries_the_leftmost_pixel():
    wires = lvds_sim.serialize([[255, 0, 0], [0, 0, 0]], links=2)
    assert wires.shape == (8, 7) and wires[1].sum() == 6 and wires[5].sum() == 0


def raster(front_porch):
    y, x = np.mgrid[:816, :1408]
    hs = (x < 1280 + front_porch) | (x >= 1312 + front_porch)
    return (
        np.stack([x % 256, y % 256, x * 0], axis=-1),
        (x < 1280) & (y < 800),
        hs,
        (y < 804) | (y >= 808),
    )


def test_a_panel_gives_findings_and_frames():
    panel = lvds_sim.Panel("lp154w01", clock=68.9e6, keep_frames=True)
    panel.feed(*raster(21))
    assert panel.report().passed and panel.take_frame()[5, 255].tolist() == [255, 4, 0]
    panel.feed(*raster(15))
    report = panel.finish()
    found = report.violation("h_front_porch")
    assert not report and (found.measured, found.min, found.count, found.first.frame) == (
        15,
        16,
        800,
        1,
    )
    assert [picture.shape for picture in report.pictures] == [(800, 1280, 3)]
    assert "error[h_front_porch]" in str(report)
    jsonschema.validate(report.data, json.loads((ROOT / "docs/report.schema.json").read_text()))


def test_lanes_are_diagnosed():
    y, x = np.mgrid[:90, :40]
    wires = lvds_sim.serialize(
        np.zeros((90, 40, 3), int), (x < 32) & (y % 30 > 5), x < 36, y % 30 != 2
    )
    wires[3] ^= 1
    panel = lvds_sim.Panel(lanes=3)
    for bit, levels in enumerate(wires.T.tolist()):
        panel.wires(2000 * bit, levels)
    assert [(found.cause, found.lanes) for found in panel.finish().diagnosis] == [
        ("lane_inverted", [2])
    ]


def test_checks_a_dump(tmp_path):
    report = lvds_sim.check(DUMP, signal={"de": "tiny.lcd_de"}, keep_frames=True, waive=["h_total"])
    assert report.passed and report.measured["h_total"] == (25, 25)
    assert report.pictures[0][1, 2].tolist() == [32, 65, 247]
    assert report.data["frames"][0]["crc32"] == f"{zlib.crc32(report.pictures[0].tobytes()):08x}"
    assert not lvds_sim.check(DUMP, "lp154w01", out=tmp_path).passed
    assert (tmp_path / "frame_0000.png").exists()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lvds_sim.Panel("lp154w0l"), "did you mean"),
        (lambda: lvds_sim.Panel(strickt=True), "no such option"),
        (lambda: lvds_sim.check("missing.vcd"), "missing.vcd"),
        (lambda: lvds_sim.serialize([[256, 0, 0]]), "0 to 255"),
        (lambda: lvds_sim.serialize([[0.5, 0, 0]]), "whole numbers"),
        (lambda: lvds_sim.serialize([[0, 0]]), "shape"),
        (lambda: lvds_sim.serialize([[0, 0, 0]], de=[1, 0]), "shape"),
        (lambda: lvds_sim.serialize([[0, 0, 0]], links=2), "pairs"),
        (lambda: lvds_sim.deserialize([[1, 0]]), "3 data lanes"),
        (lambda: lvds_sim.Panel().feed([[0, 0, 0]], de=1), "time"),
    ],
)
def test_bad_input_raises(call, message):
    with pytest.raises(lvds_sim.Error, match=message):
        call()


@pytest.mark.parametrize("module", [lvds_sim._panel, lvds_sim._serdes])
def test_the_examples_in_the_docstrings_run(module):
    results = doctest.testmod(module)
    assert results.attempted > 0 and results.failed == 0


def test_the_manual_s_example_runs():
    example = (ROOT / "docs/live.md").read_text().split("```python")[1].split("```")[0]
    names = {}
    exec(example, names)
    assert names["report"].measured["h_total"] == (1408, 1408)
