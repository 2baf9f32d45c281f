"""The settings of a run of the chains. Those of single moves are in the core's `settings.hpp`."""

# ---- The working set, in pairs for each node

PARTNERS = 16  # by correlation; this is several times the degree that few samples can show
ALL_PAIRS_UP_TO = 128  # rare visits to so many pairs cost no more than those to the likely ones

# The working set is renewed until the new pairs have less than this share of the probability.
SETTLED_SHARE = 0.03
MOST_RENEWALS = 3

# ---- The prior

# Two clearly correlated nodes are near each other in the graph, so their pair does not compete with
# all N nodes. In a larger graph than this, such a pair gets the prior odds of a graph of this size.
MOST_RIVALS = 1000
CLEAR_RATE = 0.01  # the false discovery rate of the clearly correlated pairs

# ---- Burn-in

TEMPERED_SWEEPS = 8
ADAPTING_SWEEPS = 8  # after the tempered sweeps, and after each renewal
SETTLING_SWEEPS = 8

# An edge needs about log N nats of evidence to stand out among N nodes. Burn-in starts with this
# many samples for each nat, so that no early edge is too certain to be replaced by a better one.
FIRST_SAMPLES_A_NAT = 7

# Burn-in estimates get this weight, to break ties between pairs that are certain or hopeless.
BURN_IN_SHARE = 0.02

# ---- Recording

TOLERANCE = 0.08  # of the relative Monte Carlo error of the probabilities
SWEEPS_A_CHECK = 16  # of that error

# The budget is in recorded sweeps, summed over the chains.
MOST_SWEEPS = 384
ROUGH_SWEEPS = 64
LEAST_SWEEPS = 48
MOST_NODE_SWEEPS = 2**18  # sweeps times nodes, which is a few tenths of a second of work

# The budget is shared by up to this many chains, if each gets at least the given sweeps. Several
# chains use several cores, and one of them alone can stay at a wrong edge for a long time.
MOST_CHAINS = 4
LEAST_SWEEPS_A_CHAIN = 32

# ---- Storage and parallel work

# Reading S is faster than multiplying rows of its factor if S fits the cache, or if the factor is
# not much smaller than S.
DENSE_NODES = 512
DENSE_NODES_A_SAMPLE = 4

# A graph is cut into blocks of at most N / BLOCKS nodes, which gives eight cores enough tasks.
# Smaller blocks than SMALLEST_BLOCK_LIMIT would spend too much of their time on crossing pairs.
BLOCKS = 24
SMALLEST_BLOCK_LIMIT = 2048
