"""Words that the terminal, the reports and the console share."""

SIMULATED = "SIMULATED: these are not measurements."


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "point"), counted(2, "point")
    ('1 point', '2 points')
    """
    return f"{number} {noun}{'s' * (number != 1)}"


def clock_time(seconds: float) -> str:
    """
    >>> clock_time(42), clock_time(95), clock_time(4000)
    ('42 s', '1 min 35 s', '1 h 06 min')
    """
    minutes, seconds = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60:02} min"
    return f"{minutes} min {seconds:02} s" if minutes else f"{seconds} s"
