"""Invented hourly weather, with seasons and a prevailing wind, written as Meteostat writes it."""

import gzip

import numpy as np


def made_weather(years, seed=0):
    """The times, and the temperatures in °C, winds in km/h and compass directions."""
    random, hours = np.random.default_rng(seed), np.arange(round(8766 * years))
    winter = np.cos(2 * np.pi * hours / 8766)
    celsius = 8 - 13 * winter + random.normal(0, 5.5, len(hours))
    wind_kmh = (14 + 2.5 * winter) * random.weibull(1.9, len(hours))
    compass_deg = np.degrees(random.vonmises(np.radians(290), 0.6, len(hours))) % 360
    times = np.datetime64("1995-01-01T00") + hours
    return times, celsius.round(1), wind_kmh.round(1), compass_deg.round()


def write_meteostat(path, times, celsius, wind_kmh, compass_deg):
    """A bulk file without headings."""
    lines = (
        f"{time[:10]},{time[11:]},{c},-3.0,80,,,{deg:.0f},{kmh},,1013.2,,\n"
        for time, c, kmh, deg in zip(times.astype(str), celsius, wind_kmh, compass_deg, strict=True)
    )
    path.write_bytes(gzip.compress("".join(lines).encode(), 1))
    return path
