// Talking to the service.

import { drawRouteOf, firstOf } from "./model/state.js";
import { spokenMessage } from "./model/words.js";

const LARGEST_PREVIEW = 60e6;
const TRIAL_ITEMS = 8;

export class Problem extends Error {
  constructor({ detail, status = 0, errors = [] }) {
    super(spokenMessage(detail));
    this.status = status;
    this.errors = errors;
  }
}

let key = "";
export const useKey = (text) => (key = text.trim());
export const hasKey = () => key !== "";

/**
 * A browser's own words for a failed connection say nothing of what to do.
 * @returns {never}
 */
export function unreachable(error) {
  if (error.name === "AbortError") throw error;
  throw new Problem({
    detail:
      "The service cannot be reached, or it broke off. Check that it is running, and try again.",
  });
}

export async function call(route, body, signal) {
  const headers = key ? { authorization: `Bearer ${key}` } : {};
  const sending = body && { method: "POST", body: JSON.stringify(body) };
  const reply = await fetch(route, { headers, signal, ...sending }).catch(unreachable);
  if (reply.ok) return reply;
  const fallback = { status: reply.status, detail: `The service answered ${reply.status}.` };
  throw new Problem(await reply.json().catch(() => fallback));
}

async function* texts(reply) {
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let part; !(part = await reader.read().catch(unreachable)).done;) yield part.value;
  } finally {
    reader.cancel().catch(() => {});
  }
}

export async function documentOf(route, body, signal) {
  let whole = "";
  for await (const text of texts(await call(route, body, signal))) {
    whole += text;
    if (whole.length > LARGEST_PREVIEW) {
      throw new Problem({ detail: "That is too much to plot. Lower the count, or download it." });
    }
  }
  return JSON.parse(whole);
}

export async function* linesOf(route, body, signal) {
  let rest = "";
  for await (const text of texts(await call(`${route}?format=ndjson`, body, signal))) {
    const lines = (rest + text).split("\n");
    rest = lines.pop();
    for (const line of lines.map((each) => JSON.parse(each))) {
      if (line.error) throw new Problem(line.error);
      yield line;
    }
  }
}

/** About how many characters of JSON each item of a request takes, judging by a few. */
export async function itemSize(request, signal) {
  const { values, paths } = await documentOf(
    drawRouteOf(request),
    firstOf(request, TRIAL_ITEMS),
    signal,
  );
  return JSON.stringify(values ?? paths).length / Math.max(1, (values ?? paths).length);
}
