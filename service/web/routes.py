from fastapi import APIRouter

from models.version import VERSION
from service.web.requests import AppStore

router = APIRouter(tags=["service"])


@router.get("/health")
def health(store: AppStore) -> dict[str, str]:
    """200 while the service can reach its database, and 503 otherwise. Needs no token."""
    with store.transaction(patience=3):
        return {"status": "ok", "version": VERSION}
