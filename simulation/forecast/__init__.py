"""An ICU's occupancy on the coming days, as a distribution for each day.

>>> from simulation.example import example_hospital
>>> from simulation.forecast import forecast_from_log
>>> log = example_hospital(weeks=20).icu_log
>>> len(forecast_from_log(log).days)
14

`forecast_from_log` and `backtest` need only an ICU log. In daily use, `learn` gives the unit's
`Experience`, and `forecast` carries a `State` and the bookings forward with it.
"""

from simulation.forecast.ahead import DayAhead, forecast
from simulation.forecast.backtest import Backtest, backtest
from simulation.forecast.distribution import BAND
from simulation.forecast.experience import Experience, learn
from simulation.forecast.from_log import LogForecast, forecast_from_log
from simulation.forecast.given_stays import Arrival, DayForecast, UsualArrivals, forecast_occupancy
from simulation.forecast.patients import Patient, State
from simulation.forecast.stays import Stays

__all__ = [
    "BAND",
    "Arrival",
    "Backtest",
    "DayAhead",
    "DayForecast",
    "Experience",
    "LogForecast",
    "Patient",
    "State",
    "Stays",
    "UsualArrivals",
    "backtest",
    "forecast",
    "forecast_from_log",
    "forecast_occupancy",
    "learn",
]
