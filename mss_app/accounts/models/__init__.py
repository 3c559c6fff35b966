from mss_app.accounts.models.audit import AuditEntry, Sighting
from mss_app.accounts.models.token import Scope, Token
from mss_app.accounts.models.user import Origin, Role, User

__all__ = ["AuditEntry", "Origin", "Role", "Scope", "Sighting", "Token", "User"]
