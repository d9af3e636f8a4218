"""Why w; the model and view matrices; one vertex through all six spaces."""

TOPIC_ORDER = ("vertex", "why-w", "divide", "direction", "model", "look-at")
