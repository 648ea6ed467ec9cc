// Talking to the service.

const LARGEST_PREVIEW = 40e6;

export class Problem extends Error {
  constructor({ detail, status, errors = [] }) {
    super(detail);
    Object.assign(this, { status, errors });
  }
}

let key = "";
export const useKey = (text) => (key = text.trim());
export const hasKey = () => key !== "";

export async function call(route, body, signal) {
  const headers = key ? { authorization: `Bearer ${key}` } : {};
  const sending = body && { method: "POST", body: JSON.stringify(body) };
  const reply = await fetch(route, { headers, signal, ...sending });
  if (reply.ok) return reply;
  const fallback = { status: reply.status, detail: `The service answered ${reply.status}.` };
  throw new Problem(await reply.json().catch(() => fallback));
}

async function* texts(reply) {
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let part; !(part = await reader.read()).done;) yield part.value;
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

export const fieldOf = (request) => (request.process ? "process" : "distribution");
export const routeOf = ({ measures, process }) =>
  measures ? "v1/estimates" : process ? "v1/paths" : "v1/variates";

/** JSON.parse would round a long integer, such as a seed, so those are kept as text. */
export function parseJson(text) {
  const tokens = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;
  const tooLong = (token) => /^-?\d{16,}$/.test(token) && String(Number(token)) !== token;
  return JSON.parse(text.replace(tokens, (token) => (tooLong(token) ? `"${token}"` : token)));
}
