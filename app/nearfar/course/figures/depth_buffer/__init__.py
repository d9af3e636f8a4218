"""The depth test, the steps of a toy buffer, the near plane and reversed-Z."""

TOPIC_ORDER = ("test", "steps", "rounding", "near", "float", "reversed", "range", "setup")
