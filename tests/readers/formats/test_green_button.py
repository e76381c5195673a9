"""Green Button XML."""

import numpy as np

from readers.data_files import assert_reads, load_kw, said, steps_of

KW = load_kw(steps_of())


def green_button(path, channels):
    """A feed in Pacific time, from (title, flow direction, readings) of each channel."""
    entries = [
        "<entry><content><e:LocalTimeParameters><e:dstEndRule>B40E2000</e:dstEndRule>"
        "<e:dstOffset>3600</e:dstOffset><e:dstStartRule>360E2000</e:dstStartRule>"
        "<e:tzOffset>-28800</e:tzOffset></e:LocalTimeParameters></content></entry>"
    ]
    for title, flow, readings in channels:
        block = "".join(
            f"<e:IntervalReading><e:timePeriod><e:duration>{duration}</e:duration><e:start>{start}"
            f"</e:start></e:timePeriod><e:value>{value:.0f}</e:value></e:IntervalReading>"
            for start, duration, value in readings
        )
        entries.append(
            f'<entry><link rel="self" href="M/{flow}"/><link rel="related" href="T/{flow}"/>'
            f"<title>{title}</title><content><e:MeterReading/></content></entry>"
            f'<entry><link rel="self" href="T/{flow}"/><content><e:ReadingType><e:flowDirection>'
            f"{flow}</e:flowDirection><e:powerOfTenMultiplier>1</e:powerOfTenMultiplier>"
            "<e:uom>72</e:uom></e:ReadingType></content></entry>"
            f'<entry><link rel="up" href="M/{flow}/IntervalBlock"/>'
            f"<content><e:IntervalBlock>{block}</e:IntervalBlock></content></entry>"
        )
    spaces = 'xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi"'
    path.write_text(f"<feed {spaces}>{''.join(entries)}</feed>")
    return path


def test_green_button(tmp_path):
    time = steps_of(zone="America/Los_Angeles")
    starts = time.as_unit("s").asi8
    readings = [(start, 3600, kw * 100) for start, kw in zip(starts, KW, strict=True)]
    readings[5:7] = [(starts[5], 7200, 220_000)]
    channels = [("Received", 19, readings[:9]), ("Delivered", 1, readings)]
    expected = np.r_[KW[:5], 1100, 1100, KW[7:]]
    reading = assert_reads(green_button(tmp_path / "a.xml", channels), time, expected)
    assert "7200 s" in said(reading)
    assert "Only 'Delivered' was read" in reading.warnings[0]
