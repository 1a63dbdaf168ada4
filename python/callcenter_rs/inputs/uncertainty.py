"""How far a forecast's rates may be off.

A day's calls are Poisson around a rate that is off by one factor for the whole day, and by
another in each interval. Every error is a standard deviation, relative to the forecast.
"""

# The fields of `Intervals`, and the columns of a forecast's files.
ERRORS = ("day_error", "interval_error", "week_error", "handle_time_error")
OF_WEEKS = ERRORS[2:]  # those that hiring needs, which a plan also gives by group
CARRIED = (*ERRORS, "confidence_share")  # from a plan to the steps after it
MOST_ERROR = 3.0

# So much of an interval's own error carries on into the next ones, and fades by 1/e in that time.
# Both were tuned on the public series of docs/forecast.md.
LASTING_SHARE = 0.7
LASTING_MINUTES = 180
