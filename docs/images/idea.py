"""Draws idea.png, the figure of the first page: python docs/images/idea.py"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import contest_lib as ct

WINDOW, ALPHA, EXAMPLE_CENTRE = 4, 0.05, 16
BLUE, ORANGE = "#0072B2", "#E69F00"

rng = np.random.default_rng(1)
events = np.append(rng.uniform(0, 100, 150), rng.uniform(58, 62, 18))
result = ct.homogeneity_test(events, window=WINDOW, domain=(0, 100), procedures="minp", rng=1)
segments = result.to_frame()
edges = [*segments["start"], segments["end"].iloc[-1]]

figure = Figure(figsize=(8, 4.4), layout="constrained")
top, middle, bottom = figure.subplots(3, sharex=True, height_ratios=[1, 2.4, 2.4])

top.set_title("1. Slide a window along the events", loc="left")
top.eventplot(events, colors=BLUE, linewidths=0.8, lineoffsets=0)
top.axvspan(EXAMPLE_CENTRE - WINDOW / 2, EXAMPLE_CENTRE + WINDOW / 2, fc="0.85", ec="0.3", zorder=0)
top.annotate("", (26, 0.8), (19, 0.8), arrowprops={"arrowstyle": "->"})
top.set(yticks=[], ylim=(-0.7, 1.1), ylabel="events")

middle.set_title("2. Test its count at every place", loc="left")
middle.stairs(segments["statistic"], edges, baseline=None, color=BLUE)
middle.axhline(len(events) * WINDOW / 100, color="0.3", ls="--", lw=1, label="expected")
in_example = np.sum(abs(events - EXAMPLE_CENTRE) < WINDOW / 2)
middle.plot(EXAMPLE_CENTRE, in_example, "s", mfc="0.85", mec="0.3", label="the window above")
middle.set(ylabel="count", ylim=(0, None))
middle.legend(loc="upper left", frameon=False, ncols=2)

bottom.set_title("3. Correct for all the places at once, and report what is left", loc="left")
bottom.stairs(segments["minp"], edges, baseline=None, color=BLUE)
bottom.axhline(ALPHA, color="0.3", ls=":", lw=1, label=f"level {ALPHA}")
for start, end in result.regions()[["start", "end"]].to_numpy():
    bottom.axvspan(start, end, color=ORANGE, alpha=0.35, lw=0, label="region")
bottom.set(yscale="log", ylim=(2, 5e-5), xlim=(0, 100))
bottom.set(xlabel="time or position", ylabel="adjusted p-value")
bottom.legend(loc="upper left", frameon=False, ncols=2)

for axes in figure.axes:
    axes.spines[["top", "right"]].set_visible(False)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=150)
