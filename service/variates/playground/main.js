// The page: one store, one function that shows its state, and the ways to open another model.

import { button, byId, element, update } from "./dom.js";
import { Forms } from "./editor/form.js";
import { openGallery } from "./editor/gallery.js";
import { setUpHistory } from "./editor/history.js";
import { setUpPicker } from "./editor/picker.js";
import { setUpJsonEditor, showRequest } from "./editor/request_form.js";
import { withLossesMarked } from "./model/changes.js";
import { Contract } from "./model/contract.js";
import { linkOf, readLink } from "./model/link.js";
import { fieldOf, followed, randomSeed, specOf, stateOf } from "./model/state.js";
import { Store } from "./model/store.js";
import { readRange } from "./model/typed.js";
import { spoken } from "./model/words.js";
import { documentOf, useKey } from "./service.js";
import { setUpExport, showSnippet } from "./studies/export.js";
import { setUpFit } from "./studies/fit.js";
import { setUpStudies, showStudy, toggleStudy } from "./studies/panel.js";
import { abandonResult, forgetResult, showProblem, showResult } from "./views/result.js";

const COUNTS = { distribution: 20_000, process: 1000 };
const OPENING = ["distribution", "record"];
const TYPING_PAUSE = 250;

/** @type {Store<import("./model/state.js").State>} */
let store;
/** @type {Forms} */
let forms;
let pending, drawing;

const writeLink = () => history.replaceState(null, "", linkOf(store.state));

async function draw() {
  pending = clearTimeout(pending);
  writeLink();
  const shown = await showResult(store, forms.contract);
  if (!shown) return false;
  const measure = document.activeElement === byId("measure") ? undefined : shown.measure;
  store.amend(followed(store.state, { measure, trials: shown.trials }));
  byId("measure-help").textContent =
    `A formula gives its mean, and a comparison its probability. Use ${shown.names.join(", ")}.`;
  return true;
}

/** Resolves, once the model in view has been drawn, to whether it could be. */
const drawn = () => (drawing = pending ? draw() : drawing);

function showChoice({ request, title }) {
  const [field, { type }] = [fieldOf(request), specOf({ request })];
  const entry = forms.contract.entry(field, type);
  byId("type").textContent = spoken(String(type));
  byId("title").textContent = title ?? "";
  byId("summary").textContent = entry?.summary.replaceAll("`", "") ?? "";
  const buttons = entry?.example_names.map((name, i) =>
    button(name, () => choose(field, type, i), { id: `example-${i}` }),
  );
  const label = element("span", { class: "label" }, "Examples");
  update(byId("examples"), ...(buttons?.length > 1 ? [label, ...buttons] : []));
}

function render(state, previous) {
  showChoice(state);
  showRequest(forms);
  showStudy(forms, previous);
  showSnippet(state);
  if (state.request !== previous?.request) {
    abandonResult();
    clearTimeout(pending);
    pending = setTimeout(drawn, TYPING_PAUSE);
  } else if (!pending) writeLink();
}

function open(state) {
  // On a phone they would push the parameters out of sight.
  const onPhone = matchMedia("(max-width: 820px)").matches;
  byId("figures").toggleAttribute("open", specOf(state).type !== "record" && !onPhone);
  byId("first").toggleAttribute("open", Boolean(state.request.items));
  forgetResult();
  forms.forget();
  ["form", "question"].forEach((id) => byId(id).replaceChildren());
  if (store.state === state) render(state);
  else store.replace(state);
  return drawn();
}

/** Another model gets an entry in the history, so that Back returns to the last one. */
function openAnother(state) {
  history.pushState(null, "");
  return open(state);
}

const stateFor = (field, spec) =>
  stateOf({
    request: { [field]: spec, count: COUNTS[field], seed: store?.state.request.seed ?? 42 },
  });

const exampleOf = (contract, field, type, index = 0) =>
  stateFor(field, contract.entry(field, type).examples[index]);

const choose = (field, type, index) => openAnother(exampleOf(forms.contract, field, type, index));

/** {state, damaged}, by the address. */
function linked(contract) {
  try {
    return { state: readLink(location.hash) };
  } catch {
    return { state: exampleOf(contract, OPENING[0], OPENING[1]), damaged: location.hash !== "" };
  }
}

async function openLink({ state, damaged = false }) {
  await open(state);
  if (damaged)
    byId("problem").textContent =
      "The link is damaged or incomplete, so this is an example instead.";
}

async function openRecipe({ state, asks }) {
  if ((await openAnother(state)) && asks) await toggleStudy(store);
}

function listen() {
  const { contract } = forms;
  setUpHistory(forms);
  setUpPicker(contract.entries, choose);
  setUpStudies(store, drawn);
  setUpExport(store, contract.formats);
  setUpFit(forms, (spec) => openAnother(stateFor("distribution", spec)));
  setUpJsonEditor(forms, (problem) => {
    pending = clearTimeout(pending);
    showProblem(problem);
  });
  byId("open-gallery").onclick = () => openGallery(openRecipe, showProblem).catch(showProblem);
  byId("new").onclick = () => {
    openAnother(
      stateFor("distribution", { type: "record", variables: { x1: readRange("10 to 20") } }),
    );
    byId("name/distribution/variables/0").select();
  };
  byId("reseed").onclick = () => {
    store.edit("/request/seed", randomSeed());
    drawn();
  };
  for (const dialog of document.querySelectorAll("dialog"))
    dialog.onclick = ({ target }) => {
      if (target === dialog || target === dialog.querySelector(".top .remove")) dialog.close();
    };
  addEventListener("hashchange", () => openLink(linked(contract)));
}

async function start() {
  if (store) return draw();
  const [openapi, catalog] = await Promise.all([
    documentOf("openapi.json"),
    documentOf("v1/catalog"),
  ]);
  const contract = new Contract(openapi, catalog);
  const first = linked(contract);
  store = new Store(first.state, withLossesMarked);
  forms = new Forms(contract, store);
  store.subscribe(render);
  listen();
  await openLink(first);
}

addEventListener("submit", (event) => event.preventDefault());
byId("key-form").onsubmit = () => {
  useKey(byId("key").value);
  byId("key-form").hidden = true;
  start().catch(showProblem);
};
start().catch(showProblem);
