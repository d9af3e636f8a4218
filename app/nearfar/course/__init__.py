"""The course: its Markdown, the figures of its pages, the exercises and the site."""
