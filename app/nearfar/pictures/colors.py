"""The colours of panels, labels and legends, in the window and in saved pictures alike."""

PANEL = "#161b24"
CONTROL = "#2b3444"
TEXT = "#eef1f6"
MUTED = "#a3adbd"
ACCENT = "#ffc857"
