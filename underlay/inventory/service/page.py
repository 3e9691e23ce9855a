"""The live page, and the routes that give it its data."""

from fastapi import APIRouter

router = APIRouter()
