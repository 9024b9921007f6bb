"""Writes prices.csv: a synthetic week of day-ahead prices, with solar dips below zero."""

from pathlib import Path

import numpy as np
import pandas as pd


def prices(seed: int = 2024) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    times = pd.date_range("2024-05-06", periods=168, freq="h")
    hour, weekend = times.hour.to_numpy(), times.day_of_week.to_numpy() >= 5

    def bump(centre_h: float, width_h: float) -> np.ndarray:
        return np.exp(-0.5 * ((hour - centre_h) / width_h) ** 2)

    sunshine = np.repeat(rng.uniform(0.65, 1.25, 7), 24)
    peaks = np.where(weekend, 0.5, 1.0) * (45 * bump(7.5, 1.4) + 75 * bump(20, 1.6))
    solar = np.where(weekend, 130, 75) * sunshine * bump(13, 2.6)
    noise = np.convolve(rng.normal(0, 9, times.size), np.ones(4) / 4, "same")
    price = np.where(weekend, 62, 78) + peaks - solar + noise
    return pd.DataFrame({"time": times.strftime("%Y-%m-%d %H:%M"), "price [EUR/MWh]": price})


if __name__ == "__main__":
    prices().round(2).to_csv(Path(__file__).with_name("prices.csv"), index=False)
