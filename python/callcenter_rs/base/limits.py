"""The stated limits. Input past them is refused at once."""

CHANNELS = 200
GROUPS = 200
AGENTS = 100_000  # and trunks, for one channel or group
CHATS = 20  # that one agent holds at once
SHARED_TRUNKS = CHANNELS * AGENTS
ROWS = 10_000_000  # of all the files that are read together
FILES = 10_000
BYTES = 8 * 10**9  # of those files, once unpacked
THREADS = 1024
WEEKS = 520  # of a hiring plan

# Times and rates outside this range are mistakes of unit, and their products overflow.
SMALLEST = 1e-12
LARGEST = 1e12
