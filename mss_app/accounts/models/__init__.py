from mss_app.accounts.models.audit import AuditEntry
from mss_app.accounts.models.token import Scope, Token
from mss_app.accounts.models.user import Role, User

__all__ = ["AuditEntry", "Role", "Scope", "Token", "User"]
