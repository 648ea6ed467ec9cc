// Taking the model away: as code, as a link, or as its draws in a file.

import { byId, element, elementsAt, options } from "../dom.js";
import { commitTyping } from "../editor/history.js";
import { linkOf } from "../model/link.js";
import {
  STUDY_ROUTES,
  drawRouteOf,
  drawnRequest,
  objectionTo,
  specOf,
  studyBody,
} from "../model/state.js";
import { call, unreachable } from "../service.js";
import { SNIPPETS } from "./snippets.js";

const KEPT_FILE_MS = 60_000;

let language = "curl";

function snippetOf(state) {
  if (language === "link") return new URL(linkOf(state), location.href).href;
  if (byId("subject").value === "draws")
    return SNIPPETS[language](drawRouteOf(state.request), drawnRequest(state));
  return objectionTo(state) ?? SNIPPETS[language](STUDY_ROUTES[state.study], studyBody(state));
}

export const showSnippet = (state) => (byId("snippet").textContent = snippetOf(state));

async function copy(store, wanted) {
  commitTyping();
  language = wanted;
  showSnippet(store.state);
  try {
    await navigator.clipboard.writeText(byId("snippet").textContent);
    byId("copied").textContent = "Copied.";
  } catch {
    getSelection().selectAllChildren(byId("snippet")); // the clipboard needs HTTPS, or localhost
    byId("copied").textContent = "Selected: copy it with your keyboard.";
  }
}

async function download(store) {
  commitTyping();
  const [{ state }, format] = [store, byId("format").value];
  byId("download-problem").textContent = "";
  byId("copied").textContent = "Drawing…";
  try {
    const reply = await call(`${drawRouteOf(state.request)}?format=${format}`, drawnRequest(state));
    const href = URL.createObjectURL(await reply.blob().catch(unreachable));
    element("a", { href, download: `${specOf(state).type}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEPT_FILE_MS);
  } catch (error) {
    byId("download-problem").textContent = `Nothing was downloaded. ${error.message}`;
  }
  byId("copied").textContent = "";
}

export function setUpExport(store, formats) {
  byId("format").replaceChildren(...options(formats.map((name) => [name, name])));
  byId("format").value = "csv";
  byId("download").onclick = () => download(store);
  byId("subject").onchange = () => showSnippet(store.state);
  for (const each of elementsAt("[data-copy]")) each.onclick = () => copy(store, each.dataset.copy);
}
