"""A roster that fails only by counting, explained in the modeller's own words."""

import cpmpy as cp

import wipeout

NURSES = ["Ann", "Ben", "Cleo", "Dana"]
DAYS = ["Friday", "Saturday", "Sunday"]
OFF, EARLY, LATE = range(3)

shift = cp.intvar(OFF, LATE, shape=(len(NURSES), len(DAYS)), name="shift")
wipeout.name_values(shift, ["off", "early", "late"])
wipeout.name_indices(shift, NURSES, DAYS)

contracts = [cp.sum(days != OFF) <= 2 for days in shift]
early = [cp.sum(nurses == EARLY) >= 2 for nurses in shift.T]
late = [cp.sum(nurses == LATE) >= 1 for nurses in shift.T]
model = cp.Model(
    wipeout.describe(contracts, "{0[0]} works at most two days", classes="contract"),
    wipeout.describe(early, "{0[1]} needs two nurses early", classes="cover"),
    wipeout.describe(late, "{0[1]} needs a nurse late", classes="cover"),
)

answer = wipeout.why(model)
print(answer)

for step in answer.walk():
    if isinstance(step, wipeout.Count):
        needs = [row for row in step.rows if row.sense == ">=" and row.constraints]
        print("\nTo give up:", ", or ".join(str(row.citations[0].note) for row in needs))
