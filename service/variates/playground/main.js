// The page's state, and the controls that change it.

import { button, byId, element, spoken } from "./dom.js";
import { resetEstimate, toggleEstimate } from "./estimate.js";
import { copy, download, showSnippet } from "./export.js";
import { Forms } from "./form.js";
import { openGallery } from "./gallery.js";
import { readLink, writeLink } from "./link.js";
import { isObject, put } from "./objects.js";
import { readRange } from "./percentiles.js";
import { setUpPicker } from "./picker.js";
import { estimateBody, showQuestion } from "./question.js";
import { renamed, renamedPatch } from "./rename.js";
import { showRequest } from "./request_form.js";
import { forgetResult, showProblem, showResult } from "./result.js";
import { Problem, documentOf, fieldOf, parseJson, useKey } from "./service.js";

const COUNTS = { distribution: 20_000, process: 1000 };
const TRIALS = { distribution: "2e8", process: "2e6", record: "1e7" };
const OPENING = ["distribution", "record"];
const TYPING_PAUSE = 250;

let catalog, entries, requestForms, questionForms, pending;
/** {request, question, trials, view, title}, which the link holds. */
let state;
/** The measure that the page filled in. It follows the model until it is edited. */
let suggested;

const specOf = ({ request }) => request[fieldOf(request)];
const entryOf = (field, type) => entries.find((each) => each.field === field && each.type === type);

function remember() {
  writeLink(state);
  showSnippet(state);
}

function viewChosen(view) {
  state.view = view;
  remember();
}

async function draw() {
  pending = clearTimeout(pending);
  resetEstimate();
  remember();
  const { request, question, view } = state;
  const shown = await showResult(request, catalog, { view, viewChosen });
  if (shown) {
    const { measures } = question;
    const untouched = "measure" in measures && ["", suggested].includes(measures.measure);
    if (untouched && document.activeElement !== byId("measure"))
      measures.measure = suggested = shown.measure;
    if (document.activeElement !== byId("field/seed")) request.seed ??= shown.seed; // or the link would open other values
    showRequest(requestForms, request);
    byId("measure-help").textContent =
      `A formula gives its mean, and a comparison its probability. Use ${shown.names.join(", ")}.`;
    remember();
  }
  showQuestion(questionForms, state);
  return shown;
}

function requestChanged(rebuild) {
  if (rebuild) showForm();
  byId("result").ariaBusy = "true";
  clearTimeout(pending);
  pending = setTimeout(draw, TYPING_PAUSE);
}

function questionChanged(rebuild) {
  resetEstimate();
  if (rebuild) showQuestion(questionForms, state);
  remember();
}

/** What lies outside the spec follows a change of name too. */
function followRename(spec, from, to) {
  if (![specOf(state), specOf(state).marks].includes(spec)) return;
  const { request, question } = state;
  renamed(question.measures, from, to, false);
  suggested &&= renamed(suggested, from, to);
  for (const [name, patch] of Object.entries(question.scenarios ?? {}))
    put(question.scenarios, name, renamedPatch(patch, from, to));
  if (request.fields) request.fields = renamed(request.fields, from, to);
  if (state.view === from) state.view = to;
  showQuestion(questionForms, state);
}

function showChoice() {
  const [field, { type }] = [fieldOf(state.request), specOf(state)];
  const entry = entryOf(field, type);
  byId("type").textContent = spoken(String(type));
  byId("title").textContent = state.title ?? "";
  byId("summary").textContent = entry?.summary.replaceAll("`", "") ?? "";
  const buttons = entry?.example_names.map((name, i) =>
    button(name, () => choose(field, type, i), { id: `example-${i}` }),
  );
  const label = element("span", { class: "label" }, "Examples");
  byId("examples").replaceChildren(...(buttons?.length > 1 ? [label, ...buttons] : []));
}

function showForm() {
  showRequest(requestForms, state.request);
  showChoice();
}

function open(opened) {
  state = { question: { measures: { measure: "" } }, ...opened };
  state.trials ??= TRIALS[specOf(state).type === "record" ? "record" : fieldOf(state.request)];
  suggested = undefined;
  // On a phone they would push the parameters out of sight.
  const onPhone = matchMedia("(max-width: 820px)").matches;
  byId("figures").open = specOf(state).type !== "record" && !onPhone;
  byId("first").open = Boolean(state.request.items);
  byId("trials").value = state.trials;
  forgetResult();
  ["form", "question"].forEach((id) => byId(id).replaceChildren());
  showForm();
  showQuestion(questionForms, state);
  return draw();
}

/** Another model gets an entry in the history, so that Back returns to the last one. */
function openAnother(opened) {
  if (state) history.pushState(null, "");
  return open(opened);
}

const requestFor = (field, spec) => ({
  request: { [field]: spec, count: COUNTS[field], seed: state?.request.seed ?? 42 },
});

const exampleOf = (field, type, index = 0) =>
  requestFor(field, structuredClone(entryOf(field, type).examples[index]));

const choose = (...example) => openAnother(exampleOf(...example));

async function openLink() {
  let linked;
  try {
    linked = readLink();
  } catch {
    await open(exampleOf(...OPENING));
    byId("problem").textContent =
      "The link is damaged or incomplete, so this is an example instead.";
    return;
  }
  await open(linked ?? exampleOf(...OPENING));
}

async function openRecipe(recipe) {
  const asks = recipe.trials !== undefined;
  if ((await openAnother(recipe)) && asks) await toggleEstimate(estimateBody(state));
}

function editJson() {
  try {
    const edited = parseJson(byId("json").value);
    if (!isObject(edited?.distribution ?? edited?.process))
      throw new Error('Give a "distribution" or a "process".');
    state.request = edited;
    requestChanged(true);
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
  requestChanged(true);
}

function listen() {
  const on = (id, event, action) => byId(id).addEventListener(event, action);
  on("json", "input", editJson);
  on("show-form", "click", () => showEditor(false));
  on("show-json", "click", () => showEditor(true));
  on("download", "click", () => download(state).catch(showProblem));
  on("subject", "change", remember);
  on("open-gallery", "click", () => openGallery(openRecipe, showProblem).catch(showProblem));
  on("new", "click", () => {
    const variables = { x1: readRange("10 to 20") };
    openAnother(requestFor("distribution", { type: "record", variables }));
    byId("name/distribution/variables/0").select();
  });
  on("trials", "input", () => {
    state.trials = byId("trials").value;
    remember();
  });
  on("reseed", "click", () => {
    state.request.seed = crypto.getRandomValues(new Uint32Array(1))[0];
    showForm();
    draw();
  });
  on("estimate-form", "submit", async () => {
    if (pending) await draw(); // or that would come next, and stop the estimate
    toggleEstimate(estimateBody(state));
  });
  for (const each of document.querySelectorAll("[data-copy]"))
    each.onclick = () => copy(state, each.dataset.copy);
  for (const dialog of document.querySelectorAll("dialog"))
    dialog.onclick = ({ target }) => {
      if (target === dialog || target.matches(".remove")) dialog.close();
    };
  addEventListener("hashchange", openLink);
}

async function start() {
  if (catalog) return draw();
  const [listed, contract] = await Promise.all([
    documentOf("v1/catalog"),
    documentOf("openapi.json"),
  ]);
  catalog = listed;
  const inOrder = (list, field) =>
    list.map((entry) => ({ ...entry, field })).sort((a, b) => a.group_rank - b.group_rank);
  const laws = inOrder(catalog.distributions, "distribution");
  entries = [...laws, ...inOrder(catalog.processes, "process")];
  const shared = { schemas: contract.components.schemas, laws, renamed: followRename };
  requestForms = new Forms({ ...shared, changed: requestChanged });
  questionForms = new Forms({ ...shared, changed: questionChanged });
  setUpPicker(entries, choose);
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
