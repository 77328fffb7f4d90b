"""Solves a zero-sum Markov game by value iteration (Shapley 1953). Each sweep solves one matrix game for each state.

    python python/examples/markov_game.py

An intruder picks one of three doors, and a guard watches one. An intruder who is not caught goes one room deeper.
"""

import numpy as np
from numpy.typing import NDArray

import papal

Floats = NDArray[np.float64]

DISCOUNT = 0.9
TOLERANCE = 1e-8  # of the values


def intrusion() -> tuple[Floats, Floats]:
    """Returns the intruder's rewards[state, door, watched] and the chances moves[state, door, watched, next state]."""
    loot = np.array([[1.0, 2, 3], [2, 4, 5], [9, 6, 4]])  # behind each door of each room
    alertness = np.array([0.9, 0.7, 0.8])  # the chance of a catch at each door, if it is watched
    fine = 5.0
    rooms, doors = loot.shape
    caught = np.diag(alertness)
    rewards = loot[:, :, None] * (1 - caught) - fine * caught
    moves = np.zeros((rooms, doors, doors, rooms))
    for room in range(rooms):
        moves[room, :, :, 0] += caught
        moves[room, :, :, min(room + 1, rooms - 1)] += 1 - caught
    return rewards, moves


def value_iteration(rewards: Floats, moves: Floats, discount: float) -> tuple[Floats, Floats, Floats]:
    """Returns the row player's value of each state, and both players' probabilities there."""
    values = np.zeros(len(rewards))
    while True:
        games = [papal.solve(matrix=winnings) for winnings in rewards + discount * moves @ values]
        before, values = values, np.array([game.value for game in games])
        # A sweep contracts by the discount, which bounds the distance to the limit.
        if discount * np.abs(values - before).max() <= (1 - discount) * TOLERANCE:
            rows = np.array([list(game.rows.values()) for game in games])
            columns = np.array([list(game.columns.values()) for game in games])
            return values, rows, columns


def main() -> None:
    """Prints each room's value and strategies."""
    values, intruder, guard = value_iteration(*intrusion(), DISCOUNT)
    for room, value in enumerate(values):
        print(f"room {room + 1}: value {value:.6f}, intruder {intruder[room].round(3)}, guard {guard[room].round(3)}")


if __name__ == "__main__":
    main()
