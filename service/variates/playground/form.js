// A form for any spec, built from its JSON schema. Controls edit the request in place.

import * as controls from "./controls.js";
import { dependence, noiseCorrelation } from "./correlations.js";
import { button, element, removeButton, spoken } from "./dom.js";
import { layoutOf } from "./layout.js";
import { arrayOr, isEmpty, isObject, objectOr, put } from "./objects.js";
import { percentiles, readRange, writeRange } from "./percentiles.js";
import { lawInPlaceOf, restate } from "./restate.js";
import { STATE_RULES, reactions, sheet } from "./sheet.js";
import { labelOf, writeList } from "./tables.js";

const LABEL_LISTS = ["values", "states", "initial", "fields", "noises", "items"];
const REQUEST_RIVALS = { items: ["count", "offset"], count: ["items"], offset: ["items"] };

const allows = (schema, type) => [schema?.type].flat().includes(type);

/** Laws whose fields are shown, although they could be written as a range. */
const spelledOut = new WeakSet();

export class Forms {
  /**
   * `changed(rebuild)` is called after each edit, with true if other controls are affected, and
   * `renamed(spec, from, to)` when one of a spec's own names has changed.
   */
  constructor({ schemas, laws, changed, renamed }) {
    Object.assign(this, { schemas, laws, changed, renamed });
  }

  resolve(schema) {
    return schema?.$ref ? this.schemas[schema.$ref.split("/").pop()] : schema;
  }

  member(family, type) {
    const { mapping } = family.discriminator;
    return Object.hasOwn(mapping, type) ? this.resolve({ $ref: mapping[type] }) : undefined;
  }

  shapes(schema) {
    return (schema.anyOf ?? [schema])
      .flatMap((each) => (each.anyOf ? this.shapes(each) : [this.resolve(each)]))
      .filter((each) => each.type !== "null");
  }

  /** Whether it is one of the counting laws, which percentiles cannot state. */
  counts(type) {
    const groupOf = (wanted) => this.laws.find((entry) => entry.type === wanted)?.group;
    return ["constant", "zero_inflated"].includes(type) || groupOf(type) === groupOf("poisson");
  }

  /** The fields of `object`, except those named in `skipped`. */
  fields(schema, object, pointer, skipped = []) {
    const { properties } = schema;
    const timed = properties.times && ["rates", "counts"].find((name) => properties[name]);
    const inSheet = properties.constants ? STATE_RULES : [];
    const elsewhere = [...skipped, ...inSheet, ...(timed ? ["times", timed] : [])];
    const { main, folded } = layoutOf(schema, object, this.counts(object.type));
    const [shown, hidden] = [main, folded].map((parts) =>
      parts
        .filter((part) => !elsewhere.includes(part))
        .flatMap((part) =>
          part.ways
            ? this.ways(schema, object, part, pointer)
            : this.control(this.slot(schema, object, part, pointer)),
        ),
    );
    return element(
      "div",
      { class: "fields" },
      timed && controls.timeTable(object, timed, pointer, this.changed),
      ...shown,
      hidden.length > 0 && controls.fold("more", hidden),
    );
  }

  /** The choice between ways to state something, and the conditions if that way is `match`. */
  ways(schema, object, choice, pointer) {
    const chosen = async (label) => {
      await restate(
        schema,
        object,
        choice,
        choice.ways.find((way) => way.label === label),
      );
      this.changed(true);
    };
    const pairs = choice.ways.map(({ label }) => [label, label]);
    const slot = { name: choice.title, pointer: `${pointer}/way${choice.id}`, schema: {} };
    const select = controls.select(pairs, choice.chosen.label, chosen);
    const field = controls.labelled({ ...slot, kind: "short way" }, select);
    if (!choice.chosen.match) return field;
    const match = (object.match = objectOr(object.match));
    const conditions = Object.keys(this.schemas.Match.properties)
      .filter((name) => choice.chosen.match.includes(name) || match[name] != null)
      .map((name) => this.control(this.slot(this.schemas.Match, match, name, `${pointer}/match`)));
    const attributes = { class: "conditions", "data-pointer": `${pointer}/match` };
    return [field, element("div", attributes, ...conditions)];
  }

  slot(owner, object, name, parentPointer) {
    const schema = owner.properties[name];
    const rivals = schema["x-excludes"] ?? (parentPointer ? [] : (REQUEST_RIVALS[name] ?? []));
    return {
      name,
      schema,
      owner,
      object,
      parentPointer,
      pointer: `${parentPointer}/${name}`,
      value: object[name] ?? undefined,
      required: owner.required?.includes(name),
      set: (value, rebuild = false) => {
        const displaced = value === undefined ? [] : rivals.filter((rival) => rival in object);
        displaced.forEach((rival) => delete object[rival]);
        put(object, name, value);
        this.changed(rebuild || displaced.length > 0);
      },
      setLabels: (labels) => owner.properties.states && (object.states = labels.map(labelOf)),
    };
  }

  control(slot) {
    const shapes = this.shapes(slot.schema);
    const [first] = shapes;
    const family = shapes.find((shape) => shape.discriminator);
    const array = shapes.find((shape) => allows(shape, "array"));
    const entries = array ? this.shapes(array.items) : [];
    const group = shapes.find((shape) => shape.properties);
    const orNumber = shapes.some((shape) => allows(shape, "number"));
    if (family) return this.nested(slot, family, shapes.length > 1);
    if (group) return shapes.length > 1 ? this.numberOrGroup(slot, group) : this.group(slot, group);
    if (first.additionalProperties)
      return slot.name === "quantiles" ? percentiles(slot) : sheet(this, slot);
    if (slot.name === "dependence") return dependence(this, slot);
    if (slot.name === "reactions") return reactions(this, slot, entries[0]);
    if (slot.name === "correlation" && slot.owner.properties.noises) return noiseCorrelation(slot);
    if (entries[0]?.discriminator) return this.nestedList(slot, entries[0]);
    const listsOf = (type) => shapes.some((shape) => allows(shape.items, type));
    if (listsOf("array")) return controls.matrix({ ...slot, orNumber, orList: listsOf("number") });
    if (first.type === "boolean") return controls.checkbox(slot);
    if (shapes.length === 1 && first.enum) return controls.choice(slot, first.enum);
    if (!array) {
      const isFormula = first.format === "expression" || first.type === "string";
      return isFormula && !first.enum ? controls.formula(slot) : controls.scalar(slot);
    }
    const takesText = [...entries, ...shapes].some((shape) => allows(shape, "string"));
    const orScalar = shapes.some((shape) => !allows(shape, "array"));
    // A vector variable may stand for a whole list.
    const alone = (entry) => orScalar || (allows(array, "string") && typeof entry === "string");
    return controls.list(slot, takesText && LABEL_LISTS.includes(slot.name), alone);
  }

  /** The types of a family, in the catalogue's groups if they are laws. */
  typesOf(family, withRecord) {
    const pairOf = (type) => [type, spoken(type)];
    if (family !== this.schemas.Distribution)
      return [["", Object.keys(family.discriminator.mapping).map(pairOf)]];
    const laws = this.laws.filter(({ type }) => withRecord || type !== "record");
    return [...Map.groupBy(laws, (entry) => entry.group)].map(([group, entries]) => [
      group,
      entries.map(({ type }) => pairOf(type)),
    ]);
  }

  /**
   * [select, editor] of a slot that holds one of a family's types. If `plain` names the alternative,
   * it may also hold a number, a formula or a range.
   */
  typeAndEditor(slot, family, plain) {
    const isLaw = family === this.schemas.Distribution;
    const range = plain && !spelledOut.has(slot.value) ? writeRange(slot.value) : undefined;
    const spec = isObject(slot.value) && !range ? slot.value : undefined;
    if (spec) spelledOut.add(spec);
    let current = slot.value;
    const chosen = (type) => {
      const member = type && this.member(family, type);
      if (!member) {
        const plainValue = writeRange(current) ? { ...current } : slot.required ? 1 : undefined;
        return slot.set(plainValue, true);
      }
      const next =
        type === current?.type ? current : lawInPlaceOf(current, member, this.counts(type));
      spelledOut.add(next);
      slot.set(next, true);
    };
    const usual = slot.schema["x-default"];
    const isNumber = plain === "formula" && typeof slot.value === "number";
    const kind = range ? "90% range" : isNumber ? "number" : plain || "none";
    const blank = plain || !slot.required || !spec ? [["", kind]] : [];
    const groups = [["", blank], ...this.typesOf(family, slot.name === "marks")];
    const select = controls.groupedSelect(groups, spec?.type, chosen, {
      id: `kind${slot.pointer}`,
    });
    const member = spec && this.member(family, spec.type);
    if (spec || !plain) return [select, member && this.fields(member, spec, slot.pointer)];
    const typed = (text) => {
      current = (isLaw && readRange(text)) || controls.valueOf(text);
      slot.set(text || slot.required ? current : undefined);
    };
    const box = controls.textBox(range ?? writeList(slot.value), typed, {
      id: `field${slot.pointer}`,
      class: "code",
      placeholder: slot.placeholder ?? usual?.type ?? (slot.required ? undefined : "none"),
    });
    return [select, box];
  }

  nested(slot, family, orPlain) {
    const plain = orPlain && (slot.plain ?? "a number or a formula");
    const [select, editor] = this.typeAndEditor(slot, family, plain);
    const nested = { ...slot, kind: "nested" };
    if (!editor?.matches("input")) return controls.labelled(nested, select, editor);
    const field = controls.labelled(nested, editor);
    select.ariaLabel = `Kind of ${spoken(slot.name)}`;
    editor.before(select);
    return field;
  }

  nestedList(slot, family) {
    const specs = arrayOr(slot.value);
    const store = (rebuild) => slot.set(specs.length ? specs : undefined, rebuild);
    const entries = specs.map((value, index) => {
      const name = `${slot.name.replace(/s$/, "")} ${index + 1}`;
      const set = (spec, rebuild) => {
        specs.splice(index, 1, ...(spec === undefined ? [] : [spec]));
        store(rebuild);
      };
      const pointer = `${slot.pointer}/${index}`;
      const entry = { name, value, schema: {}, required: true, pointer, set, plain: "a number" };
      const remove = removeButton(name, () => set(undefined, true));
      return element("div", { class: "entry" }, this.nested(entry, family, true), remove);
    });
    const add = () => {
      specs.push(lawInPlaceOf(undefined, this.member(family, "normal")));
      store(true);
    };
    return element(
      "div",
      { class: "field wide", "data-pointer": slot.pointer },
      ...entries,
      button(`Add to ${slot.name}`, add, { id: `add${slot.pointer}`, class: "add" }),
    );
  }

  /** The fields of an object that is in the request only while one of them is filled in. */
  optionalFields(slot, schema) {
    const object = objectOr(slot.value);
    const changed = (rebuild) => slot.set(isEmpty(object) ? undefined : object, rebuild);
    return new Forms({ ...this, changed }).fields(schema, object, slot.pointer);
  }

  group(slot, schema) {
    const fields = this.optionalFields(slot, schema).children;
    return controls.fold(slot.name, fields, { open: !!slot.value, "data-pointer": slot.pointer });
  }

  numberOrGroup(slot, schema) {
    const grouped = isObject(slot.value);
    const other = grouped ? undefined : { times: [0], counts: [slot.value ?? 1] };
    const text = grouped ? "Use one number" : `Use a ${schema.title.toLowerCase()}`;
    const field = grouped
      ? element(
          "div",
          { class: "field wide", "data-pointer": slot.pointer },
          element("h3", {}, slot.name),
          this.optionalFields(slot, schema),
        )
      : controls.scalar(slot);
    field.append(button(text, () => slot.set(other, true), { class: "slight" }));
    return field;
  }
}
