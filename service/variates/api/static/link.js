// The page's state in its URL: #v1= and then percent-encoded JSON, {request, estimate}.
// People keep these links, so a change of format needs a new version, and this one must still open.

import { parseJson } from "./service.js";

const PREFIX = "#v1=";

export const isObject = (value) =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export function readLink() {
  if (!location.hash) return undefined;
  if (!location.hash.startsWith(PREFIX)) throw new Error("unknown version");
  const state = parseJson(decodeURIComponent(location.hash.slice(PREFIX.length)));
  if (!isObject(state.request.distribution ?? state.request.process)) throw new Error("no spec");
  return state;
}

export function writeLink(state) {
  history.replaceState(null, "", PREFIX + encodeURIComponent(JSON.stringify(state)));
}
