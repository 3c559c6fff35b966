"""Who does something: every action takes an `Actor`, whichever way it was called."""

from dataclasses import dataclass
from typing import Self

from mss_app.accounts.models import AuditEntry, Role, Scope, Token, User
from mss_app.refusals import NotAllowed
from simulation.messages import Message


@dataclass(frozen=True)
class Actor:
    name: str
    via: AuditEntry.Via
    role: Role | None = None
    specialty_ids: frozenset[int] | None = None
    """The specialties whose cases it may see; `None` stands for all."""
    may_exceed_quota: bool = False
    scopes: frozenset[str] = frozenset()
    """A token has these in place of a role."""

    @classmethod
    def of_user(cls, user: User) -> Self:
        specialty_ids: frozenset[int] | None = None
        if user.role == Role.COORDINATOR:
            specialty_ids = frozenset(user.specialties.values_list("pk", flat=True))
        elif user.role == Role.VIEWER:
            specialty_ids = frozenset()
        role = Role(user.role)
        return cls(user.username, AuditEntry.Via.USER, role, specialty_ids, user.is_manager)

    @classmethod
    def of_token(cls, token: Token) -> Self:
        specialty_ids = frozenset([token.specialty_id]) if token.specialty_id else None
        return cls(
            token.name,
            AuditEntry.Via.TOKEN,
            None,
            specialty_ids,
            token.may_exceed_quota,
            frozenset(token.scopes),
        )

    def require(self, *rights: Role | Scope) -> None:
        """Refuse unless it has one of these roles or scopes. Every action starts with this."""
        if self.role not in rights and self.scopes.isdisjoint(rights):
            raise NotAllowed(Message("Your role does not allow this."))

    def may_see_cases_of(self, specialty_id: int) -> bool:
        return self.specialty_ids is None or specialty_id in self.specialty_ids

    def may_book_for(self, specialty_id: int) -> bool:
        books = self.role in (Role.MANAGER, Role.COORDINATOR) or Scope.BOOK in self.scopes
        return books and self.may_see_cases_of(specialty_id)


COMMAND_LINE = Actor("", AuditEntry.Via.COMMAND, Role.MANAGER)
SYSTEM = Actor("", AuditEntry.Via.SYSTEM, Role.MANAGER)
