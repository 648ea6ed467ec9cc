// Taking the model away: as code, as a link, or as its draws in a file.

import { byId, element } from "./dom.js";
import { estimateBody } from "./question.js";
import { call, fieldOf, routeOf } from "./service.js";
import { SNIPPETS } from "./snippets.js";

let language = "curl";

export function showSnippet(state) {
  const body = byId("subject").value === "estimate" ? estimateBody(state) : state.request;
  byId("snippet").textContent = language === "link" ? location.href : SNIPPETS[language](body);
}

export async function copy(state, wanted) {
  language = wanted;
  showSnippet(state);
  try {
    await navigator.clipboard.writeText(byId("snippet").textContent);
    byId("copied").textContent = "Copied.";
  } catch {
    getSelection().selectAllChildren(byId("snippet")); // the clipboard needs HTTPS, or localhost
    byId("copied").textContent = "Selected: copy it with your keyboard.";
  }
}

export async function download({ request }) {
  const file = await (await call(`${routeOf(request)}?format=csv`, request)).blob();
  const href = URL.createObjectURL(file);
  element("a", { href, download: `${request[fieldOf(request)].type}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
