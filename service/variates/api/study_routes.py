"""The routes that answer a question, one for each entry in the table of studies."""

from collections.abc import Awaitable, Callable
from functools import partial
from inspect import cleandoc

from fastapi import APIRouter, Request, Response

from variates.api import contract
from variates.api.inputs import decode_upload, read_query, refuse_parameters
from variates.api.negotiation import choose_format
from variates.api.streaming import ComputedResponse
from variates.formats import SUMMARY_FORMATS
from variates.questions.entry import StudyEntry
from variates.questions.table import STUDIES


def _endpoint(entry: StudyEntry) -> Callable[[Request], Awaitable[Response]]:
    kind = entry.load()

    async def answer(request: Request) -> Response:
        query, accept = read_query(request), request.headers.get("accept", "")
        output = choose_format(query.pop("format", None), accept, SUMMARY_FORMATS)
        make = partial(request.app.state.handlers.study, kind, output)
        media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
        if entry.upload and media_type == entry.upload[0]:
            decode = partial(decode_upload, entry.upload[1], query)
            return ComputedResponse(request, make, decode=decode)
        refuse_parameters(query)
        return ComputedResponse(request, make)

    return answer


router = APIRouter(prefix="/v1")
for _entry in STUDIES:
    router.post(
        f"/{_entry.route}",
        name=_entry.operation,
        summary=_entry.summary,
        description=cleandoc(_entry.load().__doc__),
        tags=[_entry.tag],
        **contract.of_study(_entry),
    )(_endpoint(_entry))
