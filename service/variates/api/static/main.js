// The page's state, and the controls that change it.

import { byId, element, options } from "./dom.js";
import { resetEstimate, toggleEstimate } from "./estimate.js";
import { Forms } from "./form.js";
import { isObject, readLink, writeLink } from "./link.js";
import { showProblem, showResult } from "./result.js";
import { Problem, call, documentOf, fieldOf, parseJson, routeOf, useKey } from "./service.js";
import { SNIPPETS } from "./snippets.js";

const KINDS = {
  distribution: { list: "distributions", family: "Distribution", count: 20_000, trials: "2e8" },
  process: { list: "processes", family: "Process", count: 1000, trials: "2e6" },
};
const OPENING = ["process", "geometric_brownian"];
const TYPING_PAUSE = 250;

let catalog, forms, request, pending;
let language = "curl";

const entryOf = (field, type) => catalog[KINDS[field].list].find((entry) => entry.type === type);

function remember() {
  writeLink({ request, estimate: { measure: byId("measure").value, count: byId("trials").value } });
  byId("snippet").textContent = SNIPPETS[language](request);
}

async function draw() {
  pending = clearTimeout(pending);
  resetEstimate();
  remember();
  const shown = await showResult(request, catalog);
  if (!shown) return;
  byId("measure").value ||= shown.measure;
  byId("measure-help").textContent = `An expression in ${shown.names.join(", ")}`;
  if (request.seed == null && document.activeElement !== byId("field/seed")) {
    request.seed = shown.seed; // or the link would open other values
    showForm();
  }
  remember();
}

function changed(rebuild) {
  if (rebuild) showForm();
  byId("result").setAttribute("aria-busy", "true");
  clearTimeout(pending);
  pending = setTimeout(draw, TYPING_PAUSE);
}

function showChoice() {
  const field = fieldOf(request);
  const entry = entryOf(field, request[field].type);
  byId("type").value = `${field}:${entry?.type}`;
  byId("summary").textContent = entry?.summary ?? "";
  const buttons = entry?.examples.map((_, i) =>
    element(
      "button",
      { id: `example-${i}`, onclick: () => choose(field, entry.type, i) },
      `Example ${i + 1}`,
    ),
  );
  byId("examples").replaceChildren(...(buttons?.length > 1 ? buttons : []));
}

function showForm() {
  const focused = document.activeElement;
  const field = fieldOf(request);
  const member = forms.member(forms.schemas[KINDS[field].family], request[field].type);
  const drawing = forms.schemas[request.process ? "PathsRequest" : "VariatesRequest"];
  const controls = (...names) => names.map((name) => forms.field(drawing, request, name, ""));
  const rare = ["stream", "offset", "sampling", "replicates", "strata"];
  if (request.process) rare.push("fields");
  const more = element(
    "details",
    { open: rare.some((name) => name in request) ? "" : undefined },
    element("summary", {}, "more"),
    element("div", { class: "fields" }, ...controls(...rare)),
  );
  const parameters = member
    ? forms.fields(member, request[field], `/${field}`)
    : element("p", { class: "quiet" }, "Edit this request as JSON.");
  const common = element("div", { class: "drawing" }, ...controls("count", "seed"));
  common.querySelectorAll("small").forEach((help) => (help.hidden = true));
  byId("form").replaceChildren(parameters, common, more);
  if (focused !== byId("json"))
    byId("json").value = JSON.stringify(request, null, 2).replace(/\[[^[\]{}"]*\]/g, (list) =>
      list.replace(/\s+/g, "").replaceAll(",", ", "),
    );
  showChoice();
  const again = focused?.id && byId(focused.id);
  if (again && again !== focused) {
    again.closest("details")?.setAttribute("open", "");
    again.focus();
    again.setSelectionRange?.(again.value.length, again.value.length);
  }
}

function open(state) {
  request = state.request;
  byId("measure").value = state.estimate?.measure ?? "";
  byId("trials").value = state.estimate?.count ?? KINDS[fieldOf(request)].trials;
  showForm();
  return draw();
}

function choose(field, type, example = 0) {
  const spec = structuredClone(entryOf(field, type).examples[example]);
  return open({ request: { [field]: spec, count: KINDS[field].count, seed: request?.seed ?? 42 } });
}

async function openLink() {
  let state;
  try {
    state = readLink();
  } catch {
    await choose(...OPENING);
    byId("problem").textContent =
      "The link is damaged or incomplete, so this is an example instead.";
    return;
  }
  await (state ? open(state) : choose(...OPENING));
}

function editJson() {
  try {
    const edited = parseJson(byId("json").value);
    if (!isObject(edited?.distribution ?? edited?.process))
      throw new Error('Give a "distribution" or a "process".');
    request = edited;
    changed(true);
  } catch (error) {
    clearTimeout(pending);
    showProblem(
      new Problem({ detail: error.message, errors: [{ pointer: "", detail: error.message }] }),
    );
  }
}

function showEditor(json) {
  byId("form").hidden = json;
  byId("json-view").hidden = !json;
  byId("show-form").setAttribute("aria-pressed", !json);
  byId("show-json").setAttribute("aria-pressed", json);
  changed(true);
}

async function copy(button) {
  language = button.dataset.copy;
  remember();
  try {
    await navigator.clipboard.writeText(byId("snippet").textContent);
    byId("copied").textContent = "Copied.";
  } catch {
    getSelection().selectAllChildren(byId("snippet")); // the clipboard needs HTTPS, or localhost
    byId("copied").textContent = "Selected: copy it with your keyboard.";
  }
}

async function download() {
  const file = await (await call(`${routeOf(request)}?format=csv`, request)).blob();
  const href = URL.createObjectURL(file);
  element("a", { href, download: `${request[fieldOf(request)].type}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function listen() {
  const on = (id, event, action) => byId(id).addEventListener(event, action);
  on("type", "change", () => choose(...byId("type").value.split(":")));
  on("json", "input", editJson);
  on("show-form", "click", () => showEditor(false));
  on("show-json", "click", () => showEditor(true));
  on("download", "click", () => download().catch(showProblem));
  on("estimate-form", "input", remember);
  on("reseed", "click", () => {
    request.seed = crypto.getRandomValues(new Uint32Array(1))[0];
    showForm();
    draw();
  });
  on("estimate-form", "submit", async () => {
    if (pending) await draw(); // or that would come next, and stop the estimate
    toggleEstimate(request);
  });
  document
    .querySelectorAll("[data-copy]")
    .forEach((button) => button.addEventListener("click", () => copy(button)));
  addEventListener("hashchange", openLink);
}

async function start() {
  if (catalog) return draw();
  const [listed, contract] = await Promise.all([
    documentOf("v1/catalog"),
    documentOf("openapi.json"),
  ]);
  catalog = listed;
  forms = new Forms(contract.components.schemas, changed);
  for (const [field, { list }] of Object.entries(KINDS)) {
    const types = options(catalog[list].map(({ type }) => [`${field}:${type}`, type]));
    byId("type").append(
      element("optgroup", { label: list[0].toUpperCase() + list.slice(1) }, ...types),
    );
  }
  listen();
  await openLink();
}

addEventListener("submit", (event) => event.preventDefault());
byId("key-form").addEventListener("submit", () => {
  useKey(byId("key").value);
  byId("key-form").hidden = true;
  start().catch(showProblem);
});
start().catch(showProblem);
