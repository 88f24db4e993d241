"""Figures from the papers that both a benchmark and a reproduction compare with."""

from typing import NamedTuple


class Printed(NamedTuple):
    known: int  # the best known length
    best: int
    gap: float  # of the mean of ten runs, in percent


DSTA_TABLE = {
    "30kroA150": Printed(11_018, 11_018, 0.0),
    "30kroB150": Printed(12_196, 12_196, 0.18),
    "31pr152": Printed(51_576, 51_576, 0.0),
    "32u159": Printed(22_664, 22_664, 0.74),
    "39rat195": Printed(854, 854, 0.05),
    "40d198": Printed(10_557, 10_557, 0.06),
    "40kroa200": Printed(13_406, 13_406, 1.10),
    "40krob200": Printed(13_111, 13_111, 0.20),
    "45ts225": Printed(68_340, 68_340, 0.66),
    "45tsp225": Printed(1612, 1612, 1.35),
    "46pr226": Printed(64_007, 64_007, 0.0),
    "53gil262": Printed(1013, 1013, 1.30),
    "53pr264": Printed(29_549, 29_546, 0.07),
    "60pr299": Printed(22_615, 22_618, 2.54),
    "64lin318": Printed(20_765, 20_769, 2.62),
    "80rd400": Printed(6361, 6361, 2.52),
    "84fl417": Printed(9651, 9651, 0.51),
    "88pr439": Printed(60_099, 60_099, 2.95),
    "89pcb442": Printed(21_657, 21_664, 3.80),
}
