"""Writes series.csv: a synthetic year of wind and demand, matched to Eskom's figures for 2023."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, signal, stats

HOURS = 8760
TIMES = pd.date_range("2023-01-01", periods=HOURS, freq="h")
HOUR = TIMES.hour.to_numpy()
# Mean, P90, autocorrelation at 1 h and at 24 h, and the means at 09:00 and 18:00.
WIND_FIGURES = np.array([0.385, 0.150, 0.974, 0.36, 0.33, 0.46])
MEAN_DEMAND_MW = 25_785
DEMAND_DAY_MW = {0: 21_900, 2: 21_300, 4: 22_300, 6: 26_300, 8: 27_300, 14: 26_500, 16: 27_700}
DEMAND_DAY_MW |= {18: 29_600, 20: 27_600, 22: 23_700}


def figures(wind: np.ndarray) -> np.ndarray:
    memory = [np.corrcoef(wind[:-lag], wind[lag:])[0, 1] for lag in (1, 24)]
    hours = [wind[hour::24].mean() for hour in (9, 18)]
    return np.array([wind.mean(), np.quantile(wind, 0.1), *memory, *hours])


def weather(noise: np.ndarray, memory: float) -> np.ndarray:
    """Red noise with a mean of 0 and a deviation of 1."""
    return stats.zscore(signal.lfilter([1], [1, -memory], noise))


def wind_factor(rng: np.random.Generator) -> np.ndarray:
    """Weather fronts, gusts and a daily cycle, their six settings fitted to the six figures."""
    slow, fast = rng.normal(size=(2, HOURS))

    def shaped(settings: np.ndarray) -> np.ndarray:
        level, spread, gusts, memory, morning, evening = settings
        day = np.interp(HOUR, [2, 9, 18], [-0.05, morning, evening], period=24)
        fronts = weather(weather(slow, memory), 0.6)
        return 0.9 * stats.norm.cdf(level + day + spread * (fronts + gusts * weather(fast, 0.7)))

    start = [-0.2, 0.6, 0.2, 0.95, -0.2, 0.25]
    limits = ([-1, 0, 0, 0.5, -1, 0], [1, 2, 1, 0.999, 0, 1])
    fit = optimize.least_squares(lambda x: figures(shaped(x)) - WIND_FIGURES, start, bounds=limits)
    return shaped(fit.x)


def demand_mw(rng: np.random.Generator) -> np.ndarray:
    """A mean day, higher in the southern winter and lower at weekends."""
    day = np.interp(HOUR, list(DEMAND_DAY_MW), list(DEMAND_DAY_MW.values()), period=24)
    free = ~np.isin(HOUR, (2, 18))
    day += free * (MEAN_DEMAND_MW - day.mean()) / free.mean()
    winter = 0.06 * np.cos(2 * np.pi * (TIMES.day_of_year.to_numpy() - 190) / 365)
    swing = winter - 0.06 * (TIMES.day_of_week >= 5) + 0.015 * weather(rng.normal(size=HOURS), 0.97)
    return day * (1 + swing - swing.mean())


def series(seed: int = 2023) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    wind, demand = wind_factor(rng).round(3), demand_mw(rng).round(-1).astype(int)
    return pd.DataFrame({"wind_factor": wind, "demand_mw": demand}, TIMES)


if __name__ == "__main__":
    path = Path(__file__).with_name("series.csv")
    series().to_csv(path, index_label="time", date_format="%Y-%m-%d %H:%M")
