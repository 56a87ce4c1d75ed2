"""Who is asking, and whether they may."""

import hashlib
import secrets
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from service.store.database import Db
from service.web.requests import AppStore

Role = Literal["viewer", "engineer", "admin", "logger"]

_HOLDERS: dict[Role, tuple[Role, ...]] = {
    "viewer": ("viewer", "engineer", "admin"),
    "logger": ("logger", "engineer", "admin"),
    "engineer": ("engineer", "admin"),
    "admin": ("admin",),
}
_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


@dataclass(frozen=True)
class Actor:
    name: str
    role: Role

    def may(self, role: Role, site_id: str | None) -> bool:
        return self.role in _HOLDERS[role]


def create_token(db: Db, role: Role, name: str) -> str:
    token = f"plomada_{secrets.token_urlsafe(32)}"
    db.execute("INSERT INTO tokens (hash, name, role) VALUES (%s, %s, %s)", [_hash(token), name, role])
    return token


def require(role: Role) -> Any:
    """A dependency that gives the actor, who has this role on the site in the path."""

    def actor(request: Request, store: AppStore, bearer: _Bearer) -> Actor:
        with store.transaction() as db:
            token = _hash(bearer.credentials if bearer else "")
            row = db.execute("SELECT name, role FROM tokens WHERE hash = %s", [token]).fetchone()
        if row is None:
            message = "This needs a valid token. Send the header Authorization: Bearer TOKEN."
            raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
        if not Actor(**row).may(role, request.path_params.get("site_id")):
            raise HTTPException(403, f"This needs the role {role}.")
        return Actor(**row)

    return Depends(actor)


Viewer = Annotated[Actor, require("viewer")]
Engineer = Annotated[Actor, require("engineer")]
Admin = Annotated[Actor, require("admin")]
Logger = Annotated[Actor, require("logger")]


def _hash(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()
