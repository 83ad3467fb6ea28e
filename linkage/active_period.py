"""When an entity existed, in quarters counted from the year 0."""

FOREVER = 10_000 * 4  # A quarter that never comes.
ACTIVE_PERIOD = {"first_quarter": 0, "last_quarter": FOREVER}  # At whose ends it existed, unless the register says.
