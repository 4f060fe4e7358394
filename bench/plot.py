"""Draws docs/performance.png from a table in docs/performance.md. Run it from the project's root."""

from pathlib import Path

import matplotlib.pyplot as plt

ROWS = {
    "SLICOT FB01QD, AVX-512": "against SLICOT",
    "Eigen, AVX-512": "against Eigen",
    "Eigen, AVX2": "against Eigen, both on AVX2",
    "Eigen with compile-time sizes, AVX-512": "against Eigen with compile-time sizes",
}


def main() -> None:
    section = Path("docs/performance.md").read_text().split("## A dense model")[1].split("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("|")]
    table = {cells[0]: cells[1:] for cells in ([c.strip() for c in line.split("|")[1:-1]] for line in lines)}
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for row, label in ROWS.items():
        points = [(int(n), float(ratio)) for n, ratio in zip(table["States"], table[row]) if ratio]
        axes.loglog(*zip(*points), marker="o", markersize=4, label=label)
    axes.axhline(1, color="black", linewidth=0.8)
    for axis, ticks in ((axes.xaxis, [2**k for k in range(1, 11)]), (axes.yaxis, [0.25, 0.5, 1, 2, 4, 8])):
        axis.set_ticks(ticks, [str(tick) for tick in ticks])
        axis.set_ticks([], minor=True)
    axes.set(xlabel="states", ylabel="times as fast", title="One step, with the covariance recomputed")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower center", fontsize="small")
    figure.savefig("docs/performance.png", dpi=100)


if __name__ == "__main__":
    main()
