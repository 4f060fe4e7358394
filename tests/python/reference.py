"""Slow and obvious answers for models with an invertible E, which share no code with the library."""

import numpy as np
from scipy.linalg import solve_triangular


def least_squares(A, Q, rows, R, y):
    """Generalized least squares for a flat x(1), with one reading at each step.

    Gives the log-likelihood, the residual, and the mean and variances of x(1) and of the last state.
    """
    n, steps = len(A), len(y)
    values, axes = np.linalg.eigh(Q)
    G = (axes * np.sqrt(values.clip(0)))[:, values > 0]
    state = np.eye(n, n + G.shape[1] * (steps - 1))  # in x(1) and the noises
    first, design = state, []
    for k, row in enumerate(np.broadcast_to(rows, (steps, n))):
        if k:
            state = A @ state
            state[:, n + (k - 1) * G.shape[1]:n + k * G.shape[1]] = G
        if np.isfinite(y[k]):
            design.append([*row @ state, y[k]] / np.sqrt(R))
    size = state.shape[1]
    T = np.linalg.qr(np.vstack([design, np.eye(size + 1)[n:size]]), mode="r")
    mean, root = solve_triangular(T[:size, :size], T[:size, size]), np.linalg.inv(T[:size, :size])
    residual = T[size, size] ** 2
    log_likelihood = (-(residual + (len(design) - n) * np.log(2 * np.pi) + len(design) * np.log(R)) / 2
                      - np.log(abs(np.diag(T)[:size])).sum())
    return log_likelihood, residual, *((X @ mean, ((X @ root) ** 2).sum(axis=1)) for X in (first, state))


def covariance_filter(model, P, y):
    """Joseph's form, from N(0, P). Gives the last mean, its variances, and the log-likelihood."""
    inverse = np.linalg.inv(model.get("E", np.eye(len(P))))
    F, Q, C, R = inverse @ model["A"], inverse @ model["Q"] @ inverse.T, model["C"], model["R"]
    x, total = np.zeros(len(P)), 0.0
    for reading in y:
        x, P = F @ x, F @ P @ F.T + Q
        S, surprise = C @ P @ C.T + R, reading - C @ x
        K = np.linalg.solve(S, C @ P).T
        J = np.eye(len(P)) - K @ C
        x, P = x + K @ surprise, J @ P @ J.T + K @ R @ K.T
        total -= (np.linalg.slogdet(2 * np.pi * S)[1] + surprise @ np.linalg.solve(S, surprise)) / 2
    return x, np.diag(P), total
