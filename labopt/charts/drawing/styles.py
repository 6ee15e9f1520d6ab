"""How each kind of point and line looks. Shape tells the kinds apart; colour adds the result."""

from labopt.charts.drawing.marks import NOWHERE, Areas, Dots, Lines

PIVOT = Dots(NOWHERE, size=13, edge="ink", edge_width=2)
MEMBER = Dots(NOWHERE, size=10, fill=0.6, edge="accent", edge_width=1.4)
TRIAL = Dots(NOWHERE, "diamond", 11, fill=0.6, edge="trial", edge_width=1.4)
REJECTED = Dots(NOWHERE, "cross", 11, fill=0.6, edge="rejected")
UNMEASURED = Dots(NOWHERE, size=10, fill="paper", edge="muted", edge_width=1.4)
EARLIER = Dots(NOWHERE, size=8, fill=0.4, edge="muted", edge_width=0.7, opacity=0.85)
STACK = Dots(NOWHERE, size=10, fill="paper", edge="muted")
IMPOSSIBLE = Dots(NOWHERE, "square", 9, fill="ink", edge="paper")
BEST = Dots(NOWHERE, "star", 15, fill="white", edge="black", edge_width=1.1)
TRUE_BEST = Dots(NOWHERE, "up", 12, fill="select", edge="white", edge_width=1.1)
RESULT = Dots(NOWHERE, size=7, fill="muted", edge="paper", edge_width=0.6)

EDGE = Lines(NOWHERE, "accent", 2)
TRIAL_EDGE = Lines(NOWHERE, "trial", 1.6, "dashed")
REJECTED_EDGE = Lines(NOWHERE, "rejected", 1.4, "dotted")
SPOKE = Lines(NOWHERE, "muted", 0.9)
PATH = Lines(NOWHERE, "ink", 2)
BOUNDS = Lines(NOWHERE, "rule", 1.4)
TARGET = Lines(NOWHERE, "trial", 1.4, "dashed")
ESTIMATE = Lines(NOWHERE, "accent", 2.2)

BAND = Areas(NOWHERE, "accent", 0.18)
SURFACE = Areas(NOWHERE, 0.55, 0.5)
RULED_OUT = Areas(NOWHERE, "muted", 0.55, hatched=True)
