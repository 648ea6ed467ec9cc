"""The routes that answer a question by simulation."""

from functools import partial

from fastapi import APIRouter, Request, Response

from variates.api import contract
from variates.api.inputs import read_query, refuse_parameters
from variates.api.negotiation import choose_format
from variates.api.streaming import ComputedResponse
from variates.formats import SUMMARY_FORMATS, Format

router = APIRouter(prefix="/v1", tags=["Estimates"])


def _output(request: Request) -> Format:
    query, accept = read_query(request), request.headers.get("accept", "")
    output = choose_format(query.pop("format", None), accept, SUMMARY_FORMATS)
    refuse_parameters(query)
    return output


@router.post("/estimates", summary="Estimate means, with error bars", **contract.ESTIMATES)
async def estimate(request: Request) -> Response:
    """The mean of each measure over the very items that the drawing routes would return.

    As NDJSON it sends running estimates a few times a second, and the last has `"done": true`.
    """
    return ComputedResponse(request, partial(request.app.state.handlers.estimate, _output(request)))


@router.post("/option-prices", summary="Price a European option", **contract.OPTION_PRICES)
async def price_option(request: Request) -> Response:
    """The discounted mean payoff under geometric Brownian motion, beside Black and Scholes's."""
    return ComputedResponse(
        request, partial(request.app.state.handlers.price_option, _output(request))
    )


@router.post("/sensitivity", summary="Find which inputs matter", **contract.SENSITIVITY)
async def sensitivity(request: Request) -> Response:
    """Sobol's indices: the share of a measure's variance that each input of a record explains."""
    return ComputedResponse(
        request, partial(request.app.state.handlers.sensitivity, _output(request))
    )
