"""The course as a static site. Its templates, style sheet and script are in assets/site."""
