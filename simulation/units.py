"""Which ICU and which ward each specialty sends its patients to."""

from collections.abc import Iterable, Sequence

from simulation.hospital import Specialty
from simulation.messages import InputError, Message
from simulation.settings import DEFAULT_ICU, HospitalSettings, SpecialtySettings, Unit


class Units:
    """The listed units, a shared ICU if none is listed, and a ward named after each specialty."""

    def __init__(self, settings: HospitalSettings, specialties: Sequence[str]) -> None:
        self._settings = settings
        self._units: dict[str, Unit] = {}
        for unit in settings.units:
            if self._units.setdefault(unit.name, unit) is not unit:
                raise InputError(
                    Message("Two units are called %(unit)s. Rename one.", unit=unit.name)
                )
        icus = [unit.name for unit in settings.units if unit.is_icu]
        self._first_icu = icus[0] if icus else self._default(DEFAULT_ICU, is_icu=True)
        self._own_wards = {name: self._default(name, is_icu=False) for name in specialties}

    def of(self, specialty: str) -> tuple[str, str]:
        """The names of the specialty's ICU and ward."""
        own = self._settings.specialties.get(specialty, SpecialtySettings())
        icu, ward = own.icu or self._first_icu, own.ward or self._own_wards[specialty]
        if icu not in self._units or not self._units[icu].is_icu:
            raise InputError(
                Message(
                    "%(specialty)s is to use the ICU %(unit)s, but there is no such ICU. "
                    "Add it to the units, or correct the name.",
                    specialty=specialty,
                    unit=icu,
                )
            )
        if ward not in self._units or self._units[ward].is_icu:
            raise InputError(
                Message(
                    "%(specialty)s is to use the ward %(unit)s, but there is no such ward. "
                    "Add it to the units, or correct the name.",
                    specialty=specialty,
                    unit=ward,
                )
            )
        return icu, ward

    def in_use(
        self, scheduled: Iterable[Specialty], unscheduled: Iterable[Specialty]
    ) -> tuple[Unit, ...]:
        """The units that get patients, ICUs first."""
        names = {name for specialty in scheduled for name in (specialty.icu, specialty.ward)}
        names |= {specialty.icu for specialty in unscheduled}
        used = [unit for unit in self._units.values() if unit.name in names]
        return tuple(sorted(used, key=lambda unit: not unit.is_icu))

    def _default(self, name: str, *, is_icu: bool) -> str:
        # A specialty may well be called like an ICU, and a ward like the default ICU.
        while name in self._units and self._units[name].is_icu != is_icu:
            name += "*"
        staffing = self._settings.icu_staffing if is_icu else self._settings.ward_staffing
        return self._units.setdefault(name, Unit(name, is_icu, staffing)).name
