import assert from "node:assert/strict";
import { test } from "node:test";
import { contract, load } from "./support.mjs";

const { columnsOf, decoded, plottingLevels } = await load("fits");
const { mirrored, pastedCorrelations, retyped, withMembers, withNoisesKept } = await load("pairs");
const { layersOf } = await load("routes");
const { typesMatching } = await load("search");
const { readTable } = await load("tables");
const { clockTimes, readEntry, readRange, readValue } = await load("typed");
const { compact, spokenMessage } = await load("words");

const NAMES = ["a", "b", "unit_cost"];
const MATRIX = [
  [1, 0.1, 0.2],
  [0.1, 1, 0.3],
  [0.2, 0.3, 1],
];

test("a pasted matrix goes to the right pairs", () => {
  for (const text of [
    "\tUnit Cost\tA\tB\nUnit Cost\t1\t0.2\t0.3\nA\t0.2\t1\t0.1\nB\t0.3\t0.1\t1",
    "B,A,UNIT_COST\n1,0.1,0.3\n0.1,1,0.2\n0.3,0.2,1",
    "1\t\t\n0.1\t1\t\n0.2\t0.3\t1",
    "1\t10%\t20%\n\t1\t30%\n\t\t1",
    "0.1\n0.2\t0.3",
    "\ta\tb\nb\t0.1\nunit_cost\t0.2\t0.3",
    "r\tb\ta\tunit_cost\nb\t1\na\t0.1\t1\nunit_cost\t0.3\t0.2\t1",
  ])
    assert.deepEqual(pastedCorrelations(text, NAMES), { matrix: MATRIX }, text);
  assert.match(pastedCorrelations("a,b,z\n1,0,0\n0,1,0\n0,0,1", NAMES).problem, /“z”/);
  assert.ok(pastedCorrelations("1,0\n0,1", NAMES).problem);
  assert.deepEqual(mirrored(readTable("4\n-3\t9").rows), [
    [4, -3],
    [-3, 9],
  ]);
});

test("a third member or noise starts uncorrelated", () => {
  const grown = [
    [1, 0.6, 0],
    [0.6, 1, 0],
    [0, 0, 1],
  ];
  assert.deepEqual(
    withMembers({ type: "gaussian", variables: ["a", "b"], spearman: 0.6 }, NAMES).spearman,
    grown,
  );
  const sde = { diffusion: { a: 1, b: 1 }, correlation: 0.6 };
  assert.deepEqual(
    withNoisesKept(sde, { ...sde, diffusion: { a: 1, b: 1, c: 1 } }).correlation,
    grown,
  );
});

test("another copula is as strong as the last", () => {
  const as = (type, group) =>
    retyped({ variables: ["a", "b"], ...group }, contract.member(contract.schemas.Copula, type));
  assert.equal(as("student_t", { type: "gaussian", spearman: 0.6 }).correlation, 0.618); // 2 sin 18°
  assert.equal(as("clayton", { type: "gaussian", correlation: 0.5 }).kendall, 0.3333);
  assert.equal(as("gaussian", { type: "gumbel", theta: 4 }).kendall, 0.75);
  assert.equal(as("gaussian", { type: "frank", theta: 5.7363 }).kendall, 0.5);
});

test("typed text means what people mean by it", () => {
  assert.deepEqual(readEntry("800-1200"), readRange("800 to 1200"));
  assert.equal(readValue("800-1200"), "800 to 1200");
  const same = {
    "1-0.3": "1-0.3",
    "1e-3": 0.001,
    "10k": 10_000,
    "2026-01-05": "date('2026-01-05')",
    "[1, 2]": [1, 2],
  };
  for (const [text, value] of Object.entries(same)) assert.deepEqual(readEntry(text), value);
  assert.equal(readEntry("10k", ["k"]), "10k");
});

test("times of day are in the unit that suits the model", () => {
  const texts = readTable("9:00\t2\n11:30\t3\n4:00 pm\t1").rows.map(([time]) => time);
  assert.deepEqual(clockTimes(texts, { horizon: 600 }).times, [0, 150, 420]);
  assert.deepEqual(clockTimes(texts, { horizon: 10 }).times, [0, 2.5, 7]);
  assert.deepEqual(clockTimes(texts, { period: 24, horizon: 600 }).times, [9, 11.5, 16]);
});

test("a search puts the type that was meant first", () => {
  const meant = {
    ...{
      runif: "uniform",
      rgamma: "gamma",
      gaussian: "normal",
      dnorm: "normal",
      rnorm: "normal",
      "np.random.normal": "normal",
    },
    ...{
      truncnorm: "truncated",
      "log-normal": "lognormal",
      "student's t": "student_t",
      qt: "student_t",
      rexp: "exponential",
    },
    ...{
      SIR: "reaction_network",
      "call centre": "queue",
      "M/M/c": "queue",
      rbinom: "binomial",
      rpois: "poisson",
    },
  };
  for (const [text, type] of Object.entries(meant))
    assert.equal(typesMatching(contract.entries, text)[0]?.type, type, text);
});

test("messages have no pointers, and large numbers are short", () => {
  assert.equal(
    spokenMessage("/scenarios/s: /distribution/variables/x/log_sd: must be 1/2: no"),
    "scenarios s: x log sd: must be 1/2: no",
  );
  assert.equal(compact(12_345_678), "12.3M");
});

test("a file's columns are found under a title, in any encoding", () => {
  const text = "sep=;\nClaims of 2025;\nGröße;open\n1,5;0\n";
  for (const bytes of [
    Buffer.from(text),
    Buffer.from(text, "latin1"),
    Buffer.from(`\ufeff${text}`, "utf16le"),
  ])
    assert.deepEqual(columnsOf(decoded(new Uint8Array(bytes))), ["Größe", "open"]);
  assert.deepEqual(columnsOf("1.5\n2\n"), []);
});

test("a Q-Q plot of truncated data uses the upper part of the law", () => {
  const plot = { empirical: [0.5, 1], fitted: [0.25, 0.75] };
  assert.deepEqual(plottingLevels(plot, [0.625, 0.875], 2), [0.625, 0.875]);
});

test("a station is drawn below those that lead to it, bar loops", () => {
  const stations = { c: { next: { a: 0.25 } }, a: { next: ["b", "c"] }, b: { next: "c" } };
  const layers = layersOf({ sources: { door: { to: "a" } }, stations });
  assert.deepEqual(
    layers.map((layer) => layer.map(({ name }) => name)),
    [["door"], ["a"], ["b"], ["c"]],
  );
  assert.deepEqual(layers[3][0].edges, [
    { to: "a", label: "25%" },
    { to: "exit", label: "75%" },
  ]);
});
