"""The services that one might write instead: FastAPI on NumPy, with orjson or with `.tolist()`."""

import numpy as np
import orjson
from fastapi import FastAPI, Response
from pydantic import BaseModel

app = FastAPI()


class Draw(BaseModel):
    count: int
    seed: int


def _normals(draw: Draw) -> np.ndarray:
    return np.random.default_rng(draw.seed).standard_normal(draw.count)


@app.post("/orjson")
async def with_orjson(draw: Draw) -> Response:
    text = orjson.dumps({"values": _normals(draw)}, option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(text, media_type="application/json")


@app.post("/columns")
async def ten_columns(draw: Draw) -> Response:
    """A table's cheapest form, with no key and no index for each row."""
    table = np.random.default_rng(draw.seed).standard_normal((10, draw.count))
    columns = {f"x{index}": column for index, column in enumerate(table)}
    return Response(
        orjson.dumps(columns, option=orjson.OPT_SERIALIZE_NUMPY), media_type="application/json"
    )


@app.post("/tolist", response_model=None)
def with_tolist(draw: Draw) -> object:
    return {"values": _normals(draw).tolist()}
