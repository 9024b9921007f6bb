"""Writes prices.csv: a synthetic week of day-ahead prices, with two peaks a day."""

from pathlib import Path

import numpy as np
import pandas as pd


def prices(seed: int = 1980) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    times = pd.date_range("2024-05-06", periods=168, freq="h")
    hour, weekend = times.hour.to_numpy(), times.day_of_week.to_numpy() >= 5
    morning, noon, evening, night = (
        np.exp(-0.5 * ((hour - centre_h) / width_h) ** 2)
        for centre_h, width_h in ((8, 1.5), (13, 2.2), (20, 1.8), (3, 2.0))
    )
    tightness, sunshine = np.repeat(rng.uniform(0.6, 1.4, (2, 7)), 24, axis=1)
    peaks = np.where(weekend, 0.5, 1.0) * tightness * (45 * morning + 80 * evening)
    dips = np.where(weekend, 65, 35) * sunshine * noon + 20 * night
    price = np.where(weekend, 72, 88) + peaks - dips + rng.normal(0, 4, times.size)
    return pd.DataFrame({"time": times.strftime("%Y-%m-%d %H:%M"), "price [EUR/MWh]": price})


if __name__ == "__main__":
    prices().round(2).to_csv(Path(__file__).with_name("prices.csv"), index=False)
