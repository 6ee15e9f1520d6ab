"""The numbers that were set by simulation, each with its reason.

The heading of each group names what set it: a column or an option of
`python -m tests.benchmarks.runs_needed`, whose `--set NAME=VALUE` tries others. Seeds 0 to 99
and 1000 to 1099 are kept for the published figures.

The priors and the scouts' numbers were set together, and each makes up for others: a model that
fears untried ground needs bold scouts. So a change to one alone says little.

A pair of spreads is a prior's SDs below and above its mode, on a log scale.
"""

# The model's priors: the score, on surfaces and screens.
LENGTH = 0.24  # in ranges, for one factor; it grows with the root of the number of factors
CHOICE_LENGTH = 1.9  # two choices are expected to correlate by 0.8; 0.6 scored a tenth worse
CHOICE_LENGTH_SPREADS = (0.35, 1.0)  # a run or two of each choice cannot show them to be unalike
LENGTH_SPREADS = (0.6, 1.0)  # a factor is more often idle than jagged
BEND_SPREAD = 1.0  # less scores a little better, but widens intervals where a factor acts linearly
LOG_LEANING = 0.8  # of the bend that makes a log scale; with none, kinetics scored a quarter worse
MOST_RATIO = 40.0  # of high to low that counts for that: beyond it, a low bound stands for none
SHEAR_SPREAD = 0.42  # of a factor with all others: they trade off, by more than few runs can show
AMPLITUDE = 1.2  # in SDs of the results, which seldom span the response
OWN_EFFECTS = 0.9  # of the choices, likewise; with none, screens scored worse
SIZE_SPREAD = 0.7  # of the log SDs that have no spread of their own
FIT_START = 0.7  # of the way by which a prior leans to one side, where its fit begins
PRIOR_OFFSET = 1.6  # SDs of the results: runs gather where they are good, and flatter the rest
OFFSET_VARIANCE = 0.35  # of the level that the response returns to, far from all data
LAPLACE_SHRINKAGE = 0.6  # of Laplace's spread: in full, it sends early scouts to the corners
HYPERPARAMETER_PAIRS = 12  # drawn on either side of the mode; 4 scored 5 % worse
KNEE = 0.25  # of the highest result, where the product scale bends; 0.1 scored no better
LOG_SPAN = 10.0  # between large and small results, for a logarithm to be worth a try
LOG_SPAN_TO_RAISE = 30.0  # any yield spans 10, from its poor settings to its good ones

# Noise against roughness: the coverage.
ROUGHNESS = 0.045  # in SDs of the results; more believes luck, and less overshoots a lone peak
CHOICE_ROUGHNESS = 0.25  # if all factors are choices: each combination has quirks of its own
ROUGHNESS_SPREADS = (1.0, 1.7)  # but a peak that replicates vouch for must be possible
NOISE_SPREADS = (0.75, 1.0)  # in standard errors of a stated or usual SD
NOISE_ROOM = 0.9  # the least spread above: with less, an understated SD halves the interval
GUESSED_SHARE = 0.05  # of the results' span: the usual guess of the noise, if nothing is known
GUESSED_NOISE = 1.7  # times the usual guess: too little noise is far worse than too much
CHOICE_NOISE = 0.65  # the same if all factors are choices, where no neighbour corrects a high guess
GUESSED_NOISE_SPREADS = (0.7, 1.3)  # and a guess says less than a statement
MOST_BORROWED = 3.0  # times more or less than usual: another campaign's scatter, as a guess

# The best settings: the score, and the error of early estimates.
CAUTION = 0.3  # SDs taken off a score, so that of two equal settings the surer one is best
SUPPORT = 1.2  # SDs of one run: a best known less well than that is a guess
LOYALTY = 0.3  # of a gain worth having: less would unseat confirmed settings by chance
MOST_MISS = 0.9  # of the plain average's leave-one-out error; a worse model is not quoted
MOST_SURPRISE = 2.0  # nor is one whose errors are so many times what it claims

# Bad results: the share of clean campaigns that are warned.
LEAST_EVIDENCE = 3.0  # log odds by which a scale or an erratic region must win, or it would flicker
WORTH_A_FIT = 2.6  # SDs. A bad result inflates the noise that judges it, so it first looks mild
OUTLIER_SDS = 4.5  # the oddest of 50 sound results is seldom that far out
LONE_BEST_SDS = 3.5  # less for a result that would become the best: a slip there costs most
TOP_SHARE = 0.2  # of the results, which count as such
CHECKED_WITHIN = 3.0  # gains worth having behind the best: a suspect so close is repeated
SURROUNDED = 0.25  # of the prior variance left by its neighbours; more, and it may be a real peak
CLEAR_PATTERN = 0.5  # of the plain average's error: a model that good can judge a lone run
PLATEAU_RUNS = 4  # as good as was expected of a high result; with fewer, it may be a peak
SHIFT_SDS = 4.2  # the oddest of ten ways to split sound rounds is seldom that far out
ODD_REPLICATE_SDS = 3.3  # standard errors from its fellows
DOF_TO_JUDGE = 8  # with fewer, replicates that happen to agree would condemn the next one
ERRATIC_TIMES = (4.0, 12.0)  # the usual scatter: the two that an erratic region is tried with

# Impossible runs: the runs lost to a region that cannot be run, against tops given up beside it.
HAZARD_REACH = 0.35  # of a range: so far off, an impossible run counts for a third
HAZARD_SHARES = (0.1, 0.4, 0.5)  # what it says of any choices, those it shares, and all its own
HOPELESS_RISK = 0.85  # that settings are impossible; a choice gets no second look there

# The structure: the score, and the moves made in 48 runs.
FIRST_STEP = 1 / 3  # of each range; a fifth scored no better
BEATEN_BY = 1.5  # SDs of the difference; at 2, more runs went to points that lost
POOLED_START_SIGMA = 4.0  # replicate SDs: long steps show large differences, and so are told early
CONTENDERS_SHARE = 0.125  # of a screen's round; a quarter cost a tenth of the score

# The scouts: the score at 24 and 48 runs, and --game.
DESIGN_WIDTH = 0.9  # of each range, in a first round; less misses a best that lies at a bound
MOST_KAPPA = 3.0  # SDs within which settings still contend; screens reward that much
OPTIMISTIC_SHARE = 0.75  # of the contenders, ranked by a round's kappa; the rest by MOST_KAPPA
NEAR_WIDTHS = (0.1, 0.5)  # ranges from the best, for half the candidates; nearer ones teach little
KAPPA_PER_RUN = 0.39  # SDs of the upper confidence bound, for each run left for each range
RUNS_TO_EXPLORE = 16.0  # left for each range, at which a whole round may explore
FANTASY_SHORTFALL = 0.45  # SDs that a planned run is taken to lose, so the next looks elsewhere
CLEAR_LOSER = 3.0  # SDs behind the best: no repeat can change that
LEVEL_SHARE = 0.01  # the worth of knowing how good the winner is, beside knowing which it is

# Related campaigns: `python -m tests.benchmarks.related_campaigns`.
SOURCE_SHARE = 1 / 3  # of a first round; more costs runs where the source is unrelated

# The search for a second peak: wrong stops, on two_peaks above all.
FAR_SIDE = 0.375  # ranges, times the root of their number; nearer scouts climb the same hill
FAR_SIDE_INSET = 0.1  # of a range: a run on a bound has only half the surroundings
RUNS_A_HILL = 4.0  # needed there before a stop: the narrower the hills, the more can hide
FAR_SIDE_RUNS = (4, 26)  # the least and the most of those, if it is half the space or more
FAR_SIDE_GAIN = 1.2  # gains worth having, left near the best, below which scouts turn to it
QUESTIONS_SHARE = 0.375  # of a round; with a quarter, the second peak was climbed less often
SHORT_LENGTHS = 0.5  # the second peak is the narrower one, or it would have been seen
SHORT_LENGTHS_KAPPA = 2.0  # SDs of the upper confidence bound by which it is looked for

# The verdict: wrong stops, against stops on arrival.
POINTS_TO_STOP = 5  # distinct settings for each factor; fewer cannot show what is left to gain
STOP_CHANCE = 0.1  # of twice a gain worth having; the luckiest of many guesses overstates it
SKETCHY = (0.39, 0.7)  # mean SD, in SDs of the results, that bars a stop: for ranges, for choices
WIDEST_GAP = 0.3  # of a shared factor's range, left untried at a stop
UNTRIED_CREDIT = 0.15  # of the gain hoped from a screen's unrun combinations; 0.3 seldom stops
GO_ON_CHANCE = 0.6  # of a gain worth having, above which more runs are called likely to pay
STOP_PRECISION = 1.6  # runs' worth of knowledge of the best, short of which it is to be confirmed

# Operating ranges: how often they hold, in `python -m tests.benchmarks.operating_ranges`.
RANGES_CHANCE = 0.9  # by the model; the truth bears it out, so it needs no margin
