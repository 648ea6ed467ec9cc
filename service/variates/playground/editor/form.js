// A form for any spec, built from its JSON schema. It is built afresh from each state.

import { button, element } from "../dom.js";
import { allows } from "../model/contract.js";
import { draftOf, switched, untouchedDraft } from "../model/drafts.js";
import { allNamesIn } from "../model/formulas.js";
import { layoutOf } from "../model/layout.js";
import { STATE_RULES } from "../model/names.js";
import { isObject, isSame, objectOr, valueAt } from "../model/objects.js";
import { withNoisesKept } from "../model/pairs.js";
import { restated } from "../model/restate.js";
import { specOf } from "../model/state.js";
import { readEntry, readValue } from "../model/typed.js";
import { documentOf } from "../service.js";
import * as controls from "./controls.js";
import { dependence, noiseCorrelation } from "./correlations.js";
import { lawField, lawList } from "./laws.js";
import { networkParts } from "./network.js";
import { percentiles } from "./percentiles.js";
import { partList, sheet } from "./sheet.js";
import { childSlot, fieldSlot, optionalSlot, placeOfSlot } from "./slots.js";
import { matrixControl, timeTable } from "./table_controls.js";

const LABEL_LISTS = ["values", "states", "initial", "fields", "noises", "items"];

export class Forms {
  /** How each object has been laid out, so that its fields stay put while they are typed in. */
  #layouts = new Map();
  #notes = new Map();
  /** The pointers of laws whose fields are shown, although they could be written as a range. */
  spelledOut = new Set();

  /**
   * @param {import("../model/contract.js").Contract} contract
   * @param {import("../model/store.js").Store<import("../model/state.js").State>} store
   */
  constructor(contract, store) {
    this.contract = contract;
    this.store = store;
  }

  get state() {
    return this.store.state;
  }

  /** For a state that did not come from these controls. */
  forget() {
    [this.#layouts, this.#notes, this.spelledOut].forEach((each) => each.clear());
  }

  /** Says how some text was read, beside its control. */
  note({ pointer }, text) {
    if (this.#notes.get(pointer) === text) return;
    this.#notes.set(pointer, text);
    this.store.amend({});
  }

  noteOn({ pointer }) {
    const text = this.#notes.get(pointer);
    return text && element("p", { class: "notice", role: "status" }, text);
  }

  readValue = (text) => readValue(text, allNamesIn(specOf(this.state)));
  readEntry = (text) => readEntry(text, allNamesIn(specOf(this.state)));

  seen({ pointer, value }) {
    const key = `${pointer} ${value?.type}`;
    if (!this.#layouts.has(key))
      this.#layouts.set(key, { fields: Object.keys(objectOr(value)), ways: [] });
    return this.#layouts.get(key);
  }

  /** The fields of the object in a slot, except those named in `skipped`. */
  fields(schema, given, skipped = []) {
    const { properties } = schema;
    const object = objectOr(given.value);
    const slot = properties.noises
      ? { ...given, set: (sde) => given.set(withNoisesKept(object, sde)) }
      : given;
    const timed = properties.times && ["rates", "counts"].find((name) => properties[name]);
    const inSheet = properties.constants ? STATE_RULES : [];
    const elsewhere = [...skipped, ...inSheet, ...(timed ? ["times", timed] : [])];
    const seen = this.seen(slot);
    const { main, folded, ways } = layoutOf(
      schema,
      object,
      this.contract.counts(object.type),
      seen,
    );
    seen.ways = ways;
    const [shown, hidden] = [main, folded].map((parts) =>
      parts
        .filter((part) => !elsewhere.includes(part))
        .flatMap((part) =>
          part.ways ? this.ways(schema, slot, part) : this.control(fieldSlot(slot, schema, part)),
        ),
    );
    return element(
      "div",
      { class: "fields" },
      timed && timeTable(this, slot, timed),
      ...shown,
      hidden.length > 0 && controls.fold("more", hidden),
    );
  }

  async restate(schema, slot, choice, way) {
    const place = placeOfSlot(slot);
    const describe = (body) => documentOf("v1/describe", body);
    const draft = draftOf(this.state, place, way.label)?.value;
    const next =
      untouchedDraft(this.state, place, way.label) ??
      (await restated(schema, objectOr(slot.value), choice, way, { draft, describe }));
    if (!isSame(valueAt(specOf(this.state), place), slot.value)) return; // edited in the meantime
    this.seen(slot).ways[choice.id] = way.label;
    this.store.apply(switched(this.state, place, choice.chosen.label, next));
  }

  /** The choice between ways to state something, and the conditions if that way is `match`. */
  ways(schema, slot, choice) {
    const chosen = (label) =>
      this.restate(
        schema,
        slot,
        choice,
        choice.ways.find((way) => way.label === label),
      );
    const pairs = choice.ways.map(({ label }) => [label, label]);
    const field = controls.labelled(
      { name: choice.title, pointer: `${slot.pointer}/way${choice.id}`, kind: "short way" },
      controls.select(pairs, choice.chosen.label, chosen),
    );
    if (!choice.chosen.match) return field;
    const [match, { Match }] = [childSlot(slot, "match"), this.contract.schemas];
    const conditions = Object.keys(Match.properties)
      .filter((name) => choice.chosen.match.includes(name) || match.value?.[name] != null)
      .map((name) => this.control(fieldSlot(match, Match, name)));
    return [
      field,
      element("div", { class: "conditions", "data-pointer": match.pointer }, ...conditions),
    ];
  }

  /** The control that suits the schema of a slot. */
  control(slot) {
    const { contract } = this;
    const { Copula, CustomerSource, Station } = contract.schemas;
    const shapes = contract.shapes(slot.schema);
    const [first] = shapes;
    const family = shapes.find((shape) => shape.discriminator);
    const array = shapes.find((shape) => allows(shape, "array"));
    const entries = contract.shapes(array?.items);
    const group = shapes.find((shape) => shape.properties);
    const [named] = contract.shapes(first.additionalProperties);
    if (family) return lawField(this, slot, family, shapes.length > 1);
    if (group) return shapes.length > 1 ? this.numberOrGroup(slot, group) : this.group(slot, group);
    if (named === Station || named === CustomerSource) return networkParts(this, slot, named);
    if (named) return named.type === "number" ? percentiles(this, slot) : sheet(this, slot);
    if (entries[0] === Copula) return dependence(this, slot);
    if (entries[0]?.properties) return partList(this, slot, entries[0]);
    if (entries[0]?.discriminator) return lawList(this, slot, entries[0]);
    if (slot.name === "correlation" && slot.owner.properties.noises)
      return noiseCorrelation(this, slot);
    const listsOf = (type) => shapes.some((shape) => allows(shape.items, type));
    const orNumber = shapes.some((shape) => allows(shape, "number"));
    if (listsOf("array")) return matrixControl(slot, { orNumber, orList: listsOf("number") });
    if (first.type === "boolean") return controls.checkbox(slot);
    if (shapes.length === 1 && first.enum) return controls.choice(slot, first.enum);
    if (first.format === "expression" && !array) return controls.formula(slot, this.readValue);
    if (first.type === "string" && !first.enum && !array) return controls.formula(slot, String);
    if (!array) return controls.scalar(slot, this.readValue);
    const takesText = [...entries, ...shapes].some((shape) => allows(shape, "string"));
    const orScalar = shapes.some((shape) => !allows(shape, "array"));
    // A vector variable may stand for a whole list.
    const alone = (entry) => orScalar || (allows(array, "string") && typeof entry === "string");
    return controls.list(slot, takesText && LABEL_LISTS.includes(slot.name), alone);
  }

  group(slot, schema) {
    const fields = this.fields(schema, optionalSlot(slot)).children;
    return controls.fold(slot.name, fields, { open: !!slot.value, "data-pointer": slot.pointer });
  }

  numberOrGroup(slot, schema) {
    const grouped = isObject(slot.value);
    const [kind, otherKind] = grouped ? ["table", "number"] : ["number", "table"];
    const place = placeOfSlot(slot);
    const fresh = grouped
      ? slot.value.counts?.[0]
      : { times: [0], counts: [Number(slot.value) || 1] };
    const swap = () =>
      this.store.apply(
        switched(this.state, place, kind, draftOf(this.state, place, otherKind)?.value ?? fresh),
      );
    const text = grouped ? "Use one number" : `Use a ${schema.title.toLowerCase()}`;
    const field = grouped
      ? element(
          "div",
          { class: "field wide", "data-pointer": slot.pointer },
          element("h3", {}, slot.name),
          this.fields(schema, slot),
        )
      : controls.scalar(slot, this.readValue);
    field.append(button(text, swap, { class: "slight" }));
    return field;
  }
}
