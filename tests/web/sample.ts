// Calls that must type-check against the types that openapi-typescript generates.
import type { components, paths } from "./schema";

type Post<Route extends keyof paths> = NonNullable<paths[Route]["post"]>;
type Body<Route extends keyof paths> =
  Post<Route> extends { requestBody: { content: { "application/json": infer B } } } ? B : never;
type Reply<Route extends keyof paths> =
  Post<Route> extends { responses: { 200: { content: { "application/json": infer R } } } } ? R : never;

declare function post<Route extends keyof paths>(route: Route, body: Body<Route>): Reply<Route>;

const lifetime: components["schemas"]["Distribution"] = {
  type: "mixture",
  components: [{ type: "exponential" }, { type: "truncated", of: { type: "normal" }, low: 0 }],
};

export const seed: number | string = post("/v1/variates", { distribution: lifetime }).meta.seed;

const { wait } = post("/v1/estimates", {
  process: { type: "queue", rate: 0.5, service: lifetime, customers: 100 },
  measures: { wait: { ratio: ["sum(wait)", "count"] } },
}).estimates;
export const mean: number | null = "t" in wait ? wait.mean[0] : wait.mean;

export const share: number | null = post("/v1/sensitivity", {
  distribution: { type: "record", variables: { life: lifetime } },
  measures: { y: "life" },
}).sensitivity.y.inputs.life.total.mean;

export const rows = post("/v1/variates", {
  distribution: {
    type: "record",
    variables: {
      size: { type: "gamma", match: { mean: 10, sd: 3 } },
      latency: { type: "normal", mean: "2 * size" },
      slow: "latency > 25",
    },
    dependence: [{ type: "gaussian", variables: ["size", "latency"], spearman: 0.5 }],
  },
  items: ["c-1042"],
}).values;

// @ts-expect-error: a Dirichlet law needs its alpha
post("/v1/variates", { distribution: { type: "dirichlet" } });

// @ts-expect-error: there is no such method
post("/v1/paths", { process: { type: "brownian", method: "euler" } });
