import assert from "node:assert/strict";
import { test } from "node:test";
import { contract, load, normal, record, stateFor } from "./support.mjs";

const { nameProblem, removed, renamed, unusedName, withMeasureRenamed } = await load("names");
const { specOf } = await load("state");

const exampleOf = (type) => contract.entry("process", type).examples[0];

test("a new variable does not take over the uses of one that was removed", () => {
  const state = removed(contract, stateFor(record({ x1: 1, x2: 2, y: "x1 + x2" })), [
    "variables",
    "x2",
  ]);
  assert.deepEqual(specOf(state).variables, { x1: 1, y: "x1 + x2" });
  assert.equal(
    unusedName(state, (n) => `x${n}`),
    "x3",
  );
});

test("the uses of a removed name do not fall through to another meaning", () => {
  const question = { measures: { m: "e > 1e3" } };
  const state = removed(contract, stateFor(record({ e: 1, y: "2 * e" }), { question }), [
    "variables",
    "e",
  ]);
  assert.deepEqual(
    [specOf(state).variables.y, state.question.measures.m],
    ["2 * e_removed", "e_removed > 1e3"],
  );
  const lines = { type: "repeat", n: 2, of: record({ a: 5, b: "a" }) };
  const inner = removed(contract, stateFor(record({ a: 1, lines, c: "a" })), [
    "variables",
    "lines",
    "of",
    "variables",
    "a",
  ]);
  assert.deepEqual(
    specOf(inner),
    record({ a: 1, lines: { ...lines, of: record({ b: "a_removed" }) }, c: "a" }),
  );
});

test("a name is refused if it has a meaning, or would capture a use", () => {
  const sde = stateFor({ type: "sde", initial: { x: 1 }, drift: { x: "x * t + e + later" } });
  const problemOf = (name) => nameProblem(contract, sde, ["initial", "x"], name);
  for (const name of ["t", "or", "index", "e", "2x", ""]) assert.ok(problemOf(name), name);
  for (const name of ["pi", "later", "y"]) assert.equal(problemOf(name), "", name);
  const shadowed = stateFor(
    record({ a: 1, v: { type: "repeat", n: 2, counter: "k", of: "a * k" } }),
  );
  assert.ok(nameProblem(contract, shadowed, ["variables", "a"], "k"));
});

test("a new name reaches formulas and templates, but no label, pattern or other table", () => {
  const model = (name) =>
    record({
      [name]: normal,
      label: { type: "categorical", values: ["a"], weights: [name] },
      id: { type: "text", template: `a{{a}}-{${name}:.2f}` },
      code: { type: "pattern", regex: "a" },
      other: { type: "row", of: record({ b: "a" }), at: name, stream: "a" },
      day: { type: "queue", rate: `${name} * t`, service: 1, servers: name, horizon: 9 },
      y: `max(${name}, other.a) + (label == 'a')`,
    });
  assert.deepEqual(
    specOf(renamed(contract, stateFor(model("a")), ["variables", "a"], "z")),
    model("z"),
  );
});

test("a name within a variable is followed where it is used with a dot", () => {
  const state = (name) =>
    stateFor(
      record({
        price: 1,
        lines: { type: "repeat", n: 2, of: record({ [name]: 2 }) },
        y: `price + sum(lines.${name})`,
      }),
      {
        spareSeed: 0,
        view: `lines.${name}, pooled`,
        question: { measures: { m: { pool: `lines.${name}` } } },
      },
    );
  assert.deepEqual(
    renamed(contract, state("price"), ["variables", "lines", "of", "variables", "price"], "cost"),
    state("cost"),
  );
});

test("a station's new name reaches routes, measures and scenarios", () => {
  const state = stateFor(exampleOf("queue_network"), {
    question: { measures: { m: "doctor.utilisation + sum(station == 'doctor')" } },
    scenarios: { s: [{ keys: ["stations", "doctor", "servers"], value: 4 }] },
  });
  const next = renamed(contract, state, ["stations", "doctor"], "gp");
  const text = ({ request, question, scenarios }) => JSON.stringify([request, question, scenarios]);
  assert.equal(text(next), text(state).replaceAll("doctor", "gp"));
});

test("an objective tells a decision from a measure of the same name", () => {
  const optimize = { decisions: { a: { low: 0, high: 1 } }, maximize: "mean(a) - a" };
  const state = stateFor(record({ a: 1 }), { optimize, question: { measures: { a: "a" } } });
  const next = renamed(contract, state, ["variables", "a"], "b");
  assert.deepEqual(next.optimize, {
    decisions: { b: { low: 0, high: 1 } },
    maximize: "mean(a) - b",
  });
  assert.equal(withMeasureRenamed(state, "a", "m").optimize.maximize, "mean(m) - a");
});
