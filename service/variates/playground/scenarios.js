// The editor of scenarios. Each is a merge patch on the spec, shown as a list of changed values.

import * as controls from "./controls.js";
import { button, element, removeButton } from "./dom.js";
import {
  freshName,
  fromLeaves,
  isEmpty,
  isObject,
  leavesOf,
  objectOr,
  pointerTo,
  put,
  renameKey,
} from "./objects.js";
import { asJson, readList, writeList } from "./tables.js";

const UNSPOKEN = ["variables", "constants", "match", "quantiles"];

const startsWith = (keys, start) => start.every((key, i) => keys[i] === key);
const overlap = (a, b) => startsWith(a, b) || startsWith(b, a);

function titleOf(keys, value) {
  if (String(keys) === "dependence") return value?.length ? "correlations" : "no correlations";
  const words = keys.map((key, i) =>
    keys[i - 1] === "quantiles" ? `${+(100 * key).toPrecision(12)}% below` : key,
  );
  return words.filter((word, i) => i === words.length - 1 || !UNSPOKEN.includes(word)).join(": ");
}

/** [keys, value] of what a scenario can change: what is given, defaults, and whole variables. */
function changeable(spec, schema) {
  const given = leavesOf(spec).filter(
    ([keys, value]) => !["type", "method"].includes(keys.at(-1)) && ![value].flat().some(isObject),
  );
  const defaults = Object.entries(schema?.properties ?? {})
    .filter(([name, field]) => !(name in spec) && typeof field["x-default"] === "number")
    .map(([name, field]) => [[name], field["x-default"]]);
  const laws = Object.entries(objectOr(spec.variables)).filter(([, value]) => isObject(value));
  const fixed = laws.map(([name]) => [["variables", name], 0]);
  const independent = spec.dependence?.length ? [[["dependence"], []]] : [];
  return [...given, ...defaults, ...fixed, ...independent];
}

function scenarioRow(name, patch, choices, { store, pointer, nameBox }) {
  const changes = leavesOf(objectOr(patch));
  const commit = (...splice) => store(fromLeaves(changes.toSpliced(...splice)), true);
  const freeBeside = (own) =>
    choices.filter(([keys]) => !changes.some((other) => other !== own && overlap(other[0], keys)));
  const lines = changes.map((change, i) => {
    const [keys, value] = change;
    const free = freeBeside(change);
    const offered = free.some(([each]) => String(each) === String(keys)) ? free : [change, ...free];
    const pairs = offered.map((each, place) => [String(place), titleOf(...each)]);
    const current = offered.findIndex(([each]) => String(each) === String(keys));
    const typed = (text) => {
      const listed = Array.isArray(value) ? readList(text, keys.at(-1) === "values") : undefined;
      change[1] = text ? (asJson(text) ?? listed ?? controls.valueOf(text)) : null;
      store(fromLeaves(changes));
    };
    const place = keys.reduce(pointerTo, pointer);
    const pick = (picked) => commit(i, 1, structuredClone(offered[picked]));
    return element(
      "div",
      { class: "change", "data-pointer": place },
      controls.select(pairs, current, pick, {
        id: `change${pointer}/${i}`,
        "aria-label": "What changes",
      }),
      controls.textBox(writeList(value ?? undefined, keys.at(-1) === "values"), typed, {
        id: `field${place}`,
        "aria-label": `${titleOf(keys, value)} in ${name}`,
        placeholder: "left out",
        hidden: String(keys) === "dependence" && !value?.length,
      }),
      changes.length > 1 && removeButton("this change", () => commit(i, 1)),
    );
  });
  const [next] = freeBeside();
  const add = () => commit(changes.length, 0, structuredClone(next));
  return element(
    "div",
    { class: "line scenario", role: "group", "aria-label": name, "data-pointer": pointer },
    nameBox,
    element(
      "div",
      { class: "changes" },
      ...lines,
      next && button("Change something else", add, { class: "slight" }),
    ),
    removeButton(name, () => store(undefined, true)),
  );
}

/** {list, add}: the scenarios in `slot`, and the button that makes another. */
export function scenarioEditor(slot, spec, schema) {
  const scenarios = objectOr(slot.value);
  const names = Object.keys(scenarios);
  const choices = changeable(spec, schema);
  const save = (rebuild) => slot.set(isEmpty(scenarios) ? undefined : scenarios, rebuild);
  const storeAs = (name) => (patch, rebuild) => {
    put(scenarios, name, patch);
    save(rebuild);
  };
  const rows = names.map((name, i) => {
    const rename = (to) => {
      renameKey(scenarios, name, to);
      save(true);
    };
    return scenarioRow(name, scenarios[name], choices, {
      store: storeAs(name),
      pointer: pointerTo(slot.pointer, name),
      nameBox: controls.nameBox(name, names, rename, { id: `scenario-${i}`, anyText: true }),
    });
  });
  const add = () => {
    const first = structuredClone(changeable(spec, schema).slice(0, 1));
    storeAs(freshName(names, (n) => `scenario ${n}`))(fromLeaves(first), true);
  };
  const attributes = { class: "fields", "data-pointer": slot.pointer, hidden: !rows.length };
  return {
    list: element("div", attributes, element("h3", {}, "Scenarios, on the same draws"), ...rows),
    add: button("Add a scenario", add, { class: "add" }),
  };
}
