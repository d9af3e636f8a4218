"""The clip tests, cutting segments and triangles, and why it precedes the divide.

Based on Blinn, and Bloomenthal and Rokne.
"""

TOPIC_ORDER = ("segment", "triangle", "alpha", "inside", "crossing")
