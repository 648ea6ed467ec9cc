// The card of studies: the form of the one in view, and its run until it is done or stopped.

import { byId, showList, update } from "../dom.js";
import { clearFaults, showFaults } from "../editor/faults.js";
import { commitTyping } from "../editor/history.js";
import { isSame, keysOf, valueAt } from "../model/objects.js";
import { STUDY_ROUTES, objectionTo, studyBody } from "../model/state.js";
import { magnitudeOf } from "../model/tables.js";
import { spokenError, spokenMessage } from "../model/words.js";
import { linesOf } from "../service.js";
import { clearFigures } from "../views/figures.js";
import { ESTIMATE } from "./estimate.js";
import { OPTIMIZE } from "./optimize.js";
import { RARE_EVENT } from "./rare.js";

/**
 * @typedef {object} StudyPanel
 * @property {string} verb
 * @property {{label: string, pointer: string}} counted Its count's name, and place in the state.
 * @property {(forms: import("../editor/form.js").Forms) => HTMLElement[]} form
 * @property {(body: any) => any[]} [stagesOf] The requests to make, of which `body` is the last.
 * @property {(line: any, body: any) => number} [progressOf]
 * @property {(lines: any[], body: any, status: string, store: any) => void} show Of the replies so
 *   far. `status` is empty once they are final.
 */

const PANELS = { estimate: ESTIMATE, optimize: OPTIMIZE, rare: RARE_EVENT };

let running;

function showRunning(controller, { study }) {
  running = controller;
  byId("run").textContent = running ? "Stop" : PANELS[study].verb;
  byId("progress").hidden = !running;
  byId("progress").removeAttribute("value");
}

function reset(state) {
  running?.abort();
  showRunning(undefined, state);
  clearFigures();
  clearFaults(byId("estimate"));
  ["answer", "findings", "estimate-problem", "estimate-warnings"].forEach((id) =>
    byId(id).replaceChildren(),
  );
}

function showRefusal(error) {
  const left = showFaults(byId("estimate"), error.errors ?? []);
  byId("estimate-problem").textContent = error.errors?.length
    ? left.map(spokenError).join(" ")
    : error.message;
}

/** Starts the study in view, or stops the one that is running. */
export async function toggleStudy(store) {
  if (running) return running.abort();
  const { state } = store;
  reset(state);
  if (objectionTo(state)) return showRefusal(new Error(objectionTo(state)));
  const [panel, body, run] = [PANELS[state.study], studyBody(state), new AbortController()];
  showRunning(run, state);
  const lines = [];
  const show = (status) => panel.show(lines, body, status, store);
  try {
    for (const stage of panel.stagesOf?.(body) ?? [body]) {
      for await (const line of linesOf(STUDY_ROUTES[state.study], stage, run.signal)) {
        run.signal.throwIfAborted();
        while (lines.at(-1)?.meta.count >= line.meta.count) lines.pop();
        lines.push(line);
        show(line.done && stage === body ? "" : " so far");
        const progress = panel.progressOf?.(line, body);
        if (Number.isFinite(progress)) byId("progress").setAttribute("value", String(progress));
        // The model's own warnings are shown with its draws.
        const asked = line.meta.warnings.filter((each) => !/^\/(process|distribution)/.test(each));
        showList(byId("estimate-warnings"), stage === body ? asked.map(spokenMessage) : []);
      }
    }
  } catch (error) {
    if (running !== run) return;
    if (run.signal.aborted) return lines.length && show(" (stopped)");
    if (lines.length) show(", before it failed");
    showRefusal(error);
  } finally {
    if (running === run) showRunning(undefined, state);
  }
}

/** An answer stays only while it is the answer to what the page shows. */
export function showStudy(forms, previous) {
  const { state } = forms;
  const asked = (each) => each && [each.study, studyBody(each), objectionTo(each)];
  if (!isSame(asked(state), asked(previous))) reset(state);
  const { form, counted } = PANELS[state.study];
  update(byId("question"), ...form(forms));
  for (const name of Object.keys(PANELS))
    byId(`study-${name}`).ariaPressed = String(name === state.study);
  byId("trials-label").textContent = counted.label;
  if (document.activeElement !== byId("trials"))
    byId("trials").value = valueAt(state, keysOf(counted.pointer)) ?? "";
}

/** `drawn()` resolves once the model in view has been drawn, which may fill in a measure. */
export function setUpStudies(store, drawn) {
  for (const study of Object.keys(PANELS))
    byId(`study-${study}`).onclick = () => store.amend({ study });
  byId("trials").oninput = () => {
    const [{ study }, text] = [store.state, byId("trials").value];
    const count = text.trim() ? magnitudeOf(text.trim()) : undefined;
    store.edit(PANELS[study].counted.pointer, study === "estimate" ? text : count);
  };
  byId("estimate-form").onsubmit = () => {
    commitTyping();
    drawn().then(() => toggleStudy(store));
  };
}
