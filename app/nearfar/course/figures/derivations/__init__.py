"""The course's formulas, derived step by step beside a figure.

Each module is one page.
"""

TOPIC_ORDER = (
    "similar-triangles",
    "rows",
    "blinn",
    "overflow",
    "bloomenthal",
    "alphas",
    "rational-linear",
    "polynomial",
)
