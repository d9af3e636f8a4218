"""The steps of `text.parse_matrix`, in order: cleanup, tokens, entries and rounding.

No step knows a library. Each follows habits of printing that many libraries share. Every regular
expression takes linear time, because its repeats are bounded, possessive or cannot fail.
"""
