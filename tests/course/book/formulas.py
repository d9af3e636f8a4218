"""Evaluate the book's TeX: numbers, vectors, matrices and a few functions."""

import math
import re

import numpy as np

from nearfar.utils.tex import MATRIX, split_matrix

LETTER = r"(?:\\(?:alpha|beta|gamma|theta)|\\mathrm\{\w+\}|[A-Za-z])"
SYMBOL = LETTER + r"(?:'|_\w|_\{\\mathrm\{\w+\}\})?"
NUMBER = r"\d+(?:\.\d+)?"
TOKEN = re.compile(rf"{MATRIX.pattern}|{SYMBOL}|\\[a-z]+|{NUMBER}|\S", re.DOTALL)
FUNCTIONS = {r"\tan": math.tan, r"\sin": math.sin, r"\cos": math.cos}
BRACKETS = {"(": ")", "{": "}", "[": "]"}
ENDS = ("+", "-", ")", "}", "]", ",", "|", "end")


def tidy(tex):
    """Drop what only sets the spacing."""
    tex = re.sub(r"(?<=\d)\\,(?=\d{3})", "", tex)
    return re.sub(r"\\left|\\right(?=\W)|(?<!\\)\\,", " ", tex)


class Reader:
    def __init__(self, tex, values):
        self.tokens = [*(match[0] for match in TOKEN.finditer(tidy(tex))), "end"]
        self.values = values

    def take(self, *options):
        return self.tokens.pop(0) if self.tokens[0] in options else None

    def sum(self):
        total = -self.product() if self.take("-") else self.product()
        while sign := self.take("+", "-"):
            total = total + self.product() * (1 if sign == "+" else -1)
        return total

    def product(self):
        total = self.power()
        while self.tokens[0] not in ENDS:
            match self.take("/", r"\cdot", r"\times"):
                case "/":
                    total = total / self.power()
                case r"\times":
                    total = np.cross(total, self.power())
                case _:
                    total = np.dot(total, self.power())
        return total

    def power(self):
        base = self.atom()
        if not self.take("^"):
            return base
        return math.radians(base) if self.take(r"\circ") else base ** self.atom()

    def atom(self):
        token = self.tokens.pop(0)
        if match := MATRIX.fullmatch(token):
            rows = [[evaluate(cell, self.values) for cell in row] for row in split_matrix(match[1])]
            return np.squeeze(rows)
        if token == r"\frac":
            return self.atom() / self.atom()
        if token in FUNCTIONS:
            return FUNCTIONS[token](self.atom())
        if token == "|":
            length = np.linalg.norm(self.sum())
            assert self.take("|")
            return length
        if token in BRACKETS:
            items = [self.sum()]
            while self.take(","):
                items.append(self.sum())
            assert self.take(BRACKETS[token])
            return np.array(items) if len(items) > 1 else items[0]
        if token == r"\infty":
            return math.inf
        return float(token) if token[0].isdigit() else self.values[token]


def evaluate(tex, values):
    reader = Reader(tex, values)
    result = reader.sum()
    assert reader.tokens == ["end"], tex
    return result
