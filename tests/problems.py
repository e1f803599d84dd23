"""Test problems with known answers."""

import numpy as np


class ZDT1:
    """Gene 0 is the position along the front f2 = 1 - sqrt(f1); the rest are distance from it."""

    samples, eta = 0, 0.0
    front = np.column_stack([np.linspace(0, 1, 200), 1 - np.sqrt(np.linspace(0, 1, 200))])

    def __init__(self, dimension=30):
        self.dimension = dimension

    def evaluate(self, genes, rng):
        g = 1 + 9 * genes[:, 1:].mean(axis=1)
        f = np.column_stack([genes[:, 0], g - np.sqrt(genes[:, 0] * g)])
        return f, f


class Counting:
    """A problem that keeps its own count of the scenarios that it simulates."""

    def __init__(self, problem):
        self.problem, self.count = problem, 0
        self.dimension, self.samples, self.eta = problem.dimension, problem.samples, problem.eta

    def evaluate(self, genes, rng):
        self.count += len(genes) * (1 + self.samples)
        return self.problem.evaluate(genes, rng)
