"""The paper's model as printed, with variables for every room and shift.

It is the yardstick for the speed of the count model, and the tests' second opinion on its
optimum. So it shares nothing with `quotas` but the hospital's data. It knows no half blocks.
"""

from collections import defaultdict
from itertools import product

import pulp

from quotas import Policy
from simulation.hospital import Hospital, Specialty
from simulation.settings import Unit

ADMITTED, PRESENT, DISCHARGED = range(3)


def printed_optimum(hospital: Hospital, policy: Policy, seconds: float) -> tuple[float, bool]:
    """The objective that CBC reaches, and whether it is proven."""
    problem = _PrintedModel(hospital, policy).problem
    cbc = pulp.PULP_CBC_CMD.pulp_cbc_path
    problem.solve(pulp.COIN_CMD(path=cbc, msg=False, timeLimit=seconds, gapRel=5e-5))
    return pulp.value(problem.objective), problem.sol_status == pulp.LpSolutionOptimal


class _PrintedModel:
    def __init__(self, hospital: Hospital, policy: Policy) -> None:
        self.hospital, self.policy = hospital, policy
        self.problem = pulp.LpProblem("printed", pulp.LpMinimize)
        self.days = range(hospital.cycle_days)
        self.slots = sorted({(block.room, block.day) for block in hospital.schedule.blocks})
        self.in_slot: dict[tuple[str, int], list[pulp.LpVariable]] = defaultdict(list)
        self.flows: dict[tuple[str, int, int], list[pulp.LpAffineExpression]] = defaultdict(list)
        self.variables = 0
        icu_blocks = pulp.lpSum(self.operate(specialty) for specialty in hospital.specialties)
        for blocks in self.in_slot.values():
            self.problem += pulp.lpSum(blocks) <= 1  # (5)
        penalty = hospital.weights.icu_block * policy.has_block_types
        self.problem += pulp.lpSum(map(self.peak, hospital.units)) + penalty * icu_blocks  # (1)

    def variable(self, kind: str = pulp.LpContinuous) -> pulp.LpVariable:
        self.variables += 1
        most = 1 if kind == pulp.LpInteger else None
        return self.problem.add_variable(f"x{self.variables}", 0, most, kind)

    def operate(self, specialty: Specialty) -> pulp.LpAffineExpression:
        """The theatre's constraints for one specialty. Returns its number of ICU blocks."""
        blocks = self.hospital.schedule.blocks
        present = [(b.room, b.day) for b in blocks if b.specialty == specialty.name]
        icu_share = specialty.icu_patients_per_cycle / specialty.patients_per_cycle
        ward, icu = ({slot: self.variable(pulp.LpInteger) for slot in self.slots} for _ in range(2))
        share = {slot: self.variable() for slot in self.slots}
        for slot in self.slots:
            self.in_slot[slot] += [ward[slot], icu[slot]]
            self.problem += share[slot] <= icu[slot]  # (6)
            if not self.policy.moves_blocks:
                self.problem += ward[slot] + icu[slot] == (slot in present)  # (25)
            if not self.policy.has_block_types:
                self.problem += share[slot] == icu_share * icu[slot]  # (26)
                self.problem += ward[slot] == 0
        self.problem += pulp.lpSum([*ward.values(), *icu.values()]) == len(present)  # (2)
        self.problem += pulp.lpSum(share.values()) == icu_share * len(present)  # (7)
        busiest = max(sum(day == other for _, other in present) for day in self.days)
        per_block = specialty.patients_per_cycle / len(present)
        for day in {day for _, day in self.slots}:
            today = [slot for slot in self.slots if slot[1] == day]
            held = pulp.lpSum(ward[slot] + icu[slot] for slot in today)
            shares = pulp.lpSum(share[slot] for slot in today)
            self.problem += held <= busiest  # (3)
            self.stay(specialty, day, per_block * shares, icu=True)
            self.stay(specialty, day, per_block * (held - shares), icu=False)  # (13)
        return pulp.lpSum(icu.values())

    def stay(
        self, specialty: Specialty, day: int, patients: pulp.LpAffineExpression, *, icu: bool
    ) -> None:
        """Follows a day's patients through ICU and ward, night by night: (12)."""
        stays = (specialty.icu_stays if icu else specialty.ward_stays).tolist()
        chances: dict[tuple[str, int, int], float] = defaultdict(float)
        for icu_nights, ward_nights in stays:
            for unit, first, nights in (
                (specialty.icu, day, icu_nights),
                (specialty.ward, day + icu_nights, ward_nights),
            ):
                events = [(PRESENT, first + night) for night in range(nights)]
                events += [(ADMITTED, first), (DISCHARGED, first + nights)] if nights else []
                for flow, when in events:
                    chances[unit, flow, when % len(self.days)] += 1 / len(stays)
        for key, chance in chances.items():
            self.flows[key].append(chance * patients)

    def peak(self, unit: Unit) -> pulp.LpAffineExpression:
        """(8) to (11) for an ICU, and (14) to (17) for a ward."""
        staffing, weights = unit.staffing, self.hospital.weights
        nurses, physicians = ([self.variable() for _ in range(3)] for _ in range(2))
        for day, shift in product(self.days, range(3)):
            admitted, present, discharged = (
                pulp.lpSum(self.flows[unit.name, flow, day]) for flow in range(3)
            )
            hours = staffing.routine_hours[day % 7][shift] * present
            if shift == 0:
                hours += staffing.admission_hours * admitted + staffing.discharge_hours * discharged
            nurses_today, physicians_today = self.variable(), self.variable()
            self.problem += present <= staffing.patients_per_nurse[shift] * nurses_today
            self.problem += hours <= staffing.shift_hours[day % 7][shift] * physicians_today
            self.problem += nurses_today <= nurses[shift]
            self.problem += physicians_today <= physicians[shift]
        return weights.nurses * pulp.lpSum(nurses) + weights.physicians * pulp.lpSum(physicians)
