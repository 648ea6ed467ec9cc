// Finding a type by its name, by another library's, or by what people call it.

import { own } from "./objects.js";
import { spoken } from "./words.js";

const LIBRARIES = { scipy: "SciPy", numpy: "NumPy", r: "R" };
const HELPERS = ["exp", "sqrt", "abs", "log"];
const OTHER_NAMES = {
  normal: "gaussian, gauss, bell curve, randn",
  truncated: "truncnorm, rtruncnorm, truncated normal, truncexpon",
  student_t: "student, t distribution, rt, dt, pt, qt",
  chi_squared: "chi square, chi2",
  generalized_extreme_value: "gev",
  generalized_pareto: "gpd",
  multivariate_normal: "mvn, mvrnorm, rmvnorm, multivariate gaussian",
  kernel_density: "kde",
  pert: "three-point estimate",
  brownian: "wiener, brownian motion",
  geometric_brownian: "gbm, black-scholes, stock price",
  ornstein_uhlenbeck: "ou, vasicek",
  cox_ingersoll_ross: "cir",
  reaction_network: "SIR, SEIR, SIS, epidemic, gillespie, lotka-volterra",
  queue:
    "call centre, call center, M/M/1, M/M/c, M/M/c/K, M/M/s, M/G/1, M/D/1, G/G/1, G/G/c, erlang A, erlang B, erlang C",
  queue_network: "jackson network, tandem queue, discrete-event simulation",
  uuid: "guid, id",
};

/** So that "Student's t", "log-normal" and "log_normal" need no entries of their own. */
const squeezed = (text) =>
  text
    .toLowerCase()
    .replace(/['’]s\b/g, "")
    .replace(/[^\p{L}\d]/gu, "");

/** The functions that an entry's equivalents call. One is `direct` if it needs no adapting. */
export function aliasesOf({ equivalents = {} }) {
  return Object.entries(equivalents).flatMap(([library, call]) =>
    (call.match(/[\w.]+(?=\()/g) ?? [])
      .filter((name) => !HELPERS.includes(name))
      .map((name) => ({
        library: LIBRARIES[library] ?? library,
        name,
        direct: call.startsWith(name) && !call.includes("ncp"),
      })),
  );
}

/** The lower the better, and -1 if it does not match. */
function rankOf(entry, query) {
  const [wanted, type] = [squeezed(query), squeezed(entry.type)];
  const others = own(OTHER_NAMES, entry.type) ?? "";
  // R has four functions for each law, which differ in their first letter.
  const aliases = aliasesOf(entry).filter(
    ({ library, name }) =>
      squeezed(name) === (library === "R" ? wanted.replace(/^[dpq]/, "r") : wanted),
  );
  const names = aliasesOf(entry).map(({ library, name }) => `${library} ${name}`);
  const text = spoken(
    [entry.type, ...names, others, entry.group, entry.summary, ...entry.example_names].join(" "),
  ).toLowerCase();
  return [
    type === wanted,
    others.split(", ").map(squeezed).includes(wanted),
    aliases.length > 0 && type.startsWith(wanted.slice(1)),
    aliases.some(({ direct }) => direct),
    aliases.length > 0,
    type.includes(wanted),
    spoken(query)
      .toLowerCase()
      .split(/\s+/)
      .every((word) => text.includes(word)),
  ].indexOf(true);
}

/** The entries that match, best first. "stats.norm" is looked up by its last part. */
export function typesMatching(entries, text) {
  const query = text.trim().replace(/^.*\.(?=\w)/, "");
  if (!squeezed(query)) return entries;
  return entries
    .map((entry) => ({ entry, rank: rankOf(entry, query) }))
    .filter(({ rank }) => rank >= 0)
    .sort((a, b) => a.rank - b.rank)
    .map(({ entry }) => entry);
}
