// The dialog that fits laws to a file, and puts one into the model.

import { byId, dialogById, update } from "../dom.js";
import * as controls from "../editor/controls.js";
import { clearFaults, showFaults } from "../editor/faults.js";
import { childSlot } from "../editor/slots.js";
import { columnsOf, decoded, fitBody, withFitted } from "../model/fits.js";
import { isSame, objectOr } from "../model/objects.js";
import { specOf, stateOf } from "../model/state.js";
import { Store } from "../model/store.js";
import { spokenError } from "../model/words.js";
import { documentOf } from "../service.js";
import { clearFits, showFits } from "../views/fit_views.js";

const FIT_PAUSE = 300;
const LONGEST_SHOWN = 20_000;
const MEANINGS = [
  ["censored", "still running"],
  ["observed", "seen to end"],
];

/** The data stay out of the page's own state, as they have no place in a link. */
const choices = new Store({
  data: "",
  column: "",
  flag: "",
  meaning: "censored",
  floor: "",
  target: "",
  decimal: "",
  day_first: "",
});
/** Fields that settle an ambiguous file. Each is offered once the service has asked for it. */
const SETTLERS = {
  decimal: {
    name: "decimal mark",
    pairs: [
      [".", "point: 1.5"],
      [",", "comma: 1,5"],
    ],
  },
  day_first: {
    name: "dates",
    pairs: [
      ["true", "day first"],
      ["false", "month first"],
    ],
  },
};
const offered = new Set();
let fitting, pause;

function showChoices(model) {
  const root = { pointer: "", value: choices.state, set: (all) => choices.amend(all) };
  const { data, column, flag } = choices.state;
  const columns = columnsOf(data).map((name) => [name, name]);
  const choose = (key, name, pairs, pointer = `/${key}`) =>
    controls.labelled(
      { name, pointer },
      controls.select(pairs, root.value[key], childSlot(root, key).set, { id: `fit-${key}` }),
    );
  const isWhole = !column && columns.length > 1;
  const floor = controls.textBox(root.value.floor, childSlot(root, "floor").set, {
    placeholder: "any value",
  });
  const variables =
    model.type === "record" && !isWhole ? Object.keys(objectOr(model.variables)) : [];
  update(
    byId("fit-choices"),
    columns.length > 1 && choose("column", "column", [...columns, ["", "all, as one table"]]),
    columns.length > 1 &&
      column !== "" &&
      choose(
        "flag",
        "censoring",
        [["", "none"], ...columns.filter(([name]) => name !== column)],
        `/${root.value.meaning}`,
      ),
    Boolean(column && flag) && choose("meaning", "a 1 there means", MEANINGS),
    ...[...offered].map((key) =>
      choose(key, SETTLERS[key].name, [["", "choose"], ...SETTLERS[key].pairs]),
    ),
    data !== "" &&
      !isWhole &&
      controls.labelled({ name: "recorded only above", pointer: "/truncated_below" }, floor),
    data !== "" &&
      variables.length > 0 &&
      choose("target", "use it as", [
        ["", "a new variable"],
        ...variables.map((name) => [name, name]),
      ]),
  );
}

async function fit(use) {
  fitting?.abort();
  const { signal } = (fitting = new AbortController());
  try {
    if (choices.state.data.trim())
      await showFits(
        await documentOf("v1/fit", fitBody(choices.state), signal),
        choices.state.column,
        use,
        signal,
      );
  } catch (error) {
    if (signal.aborted) return;
    const key = Object.keys(SETTLERS).find((each) => error.message.includes(`"${each}"`));
    if (key) offered.add(key);
    choices.amend({});
    const asked = ({ detail }) => ({
      pointer: `/${key}`,
      detail: `${detail.split(/;? give /)[0]}.`,
    });
    const left = showFaults(
      byId("fit"),
      (error.errors ?? []).map((each) => (key ? asked(each) : each)),
    );
    byId("fit-problem").textContent = error.errors?.length
      ? left.map(spokenError).join(" ")
      : error.message;
  }
  if (!signal.aborted) byId("fit").ariaBusy = "false";
}

function takeData(data) {
  const columns = columnsOf(data);
  const isSameTable = isSame(columns, columnsOf(choices.state.data));
  choices.amend({
    data,
    ...(!isSameTable && { column: columns[0] ?? "", flag: "", decimal: "", day_first: "" }),
  });
}

async function takeFile(file) {
  const data = decoded(new Uint8Array(await file.arrayBuffer()));
  const isLong = data.length > LONGEST_SHOWN;
  byId("fit-text").value = isLong ? "" : data;
  byId("fit-text").placeholder = isLong
    ? `${file.name} has been read. It is too long to show.`
    : "";
  takeData(data);
}

/** `openModel(spec)` opens another model. */
export function setUpFit({ contract, store }, openModel) {
  const use = (law) => {
    const { column, target } = choices.state;
    dialogById("fit").close();
    if (law.type === "record") return openModel(law);
    const empty = stateOf({ request: { distribution: { type: "record", variables: {} } } });
    if (specOf(store.state).type !== "record")
      return openModel(specOf(withFitted(contract, empty, law, column)));
    store.apply(withFitted(contract, store.state, law, column, target));
  };
  const open = () => {
    choices.amend({ target: "" });
    if (!dialogById("fit").open) dialogById("fit").showModal();
  };
  choices.subscribe((state, previous) => {
    showChoices(specOf(store.state));
    if (isSame(fitBody(state), fitBody(previous))) return;
    fitting?.abort();
    clearFits();
    clearFaults(byId("fit"));
    byId("fit-problem").textContent = "";
    byId("fit").ariaBusy = "true";
    clearTimeout(pause);
    pause = setTimeout(fit, FIT_PAUSE, use);
  });
  byId("open-fit").onclick = open;
  byId("fit-text").oninput = () => takeData(byId("fit-text").value);
  byId("fit-file").onchange = () => [...byId("fit-file").files].forEach(takeFile);
  addEventListener(
    "dragover",
    (event) => event.dataTransfer.types.includes("Files") && event.preventDefault(),
  );
  addEventListener("drop", (event) => {
    const [file] = event.dataTransfer.files;
    if (!file) return;
    event.preventDefault();
    open();
    takeFile(file);
  });
}
