// The JSON of docs/api.md, as far as the page reads it.

export type Role = "viewer" | "operator" | "engineer";
export type Session = { name: string | null; role: Role };
export type Label = { number: number; name: string; text: string };
export type Field = {
  name: string;
  text: string;
  kind: "bool" | "count" | "quantity" | "choice" | "integer" | "text";
  unit: string;
  options: Label[];
  default: string | null;
  optional: boolean;
  jog: boolean;
};
export type Declarations = Record<"inputs" | "outputs" | "setpoints" | "retained" | "conditions", Field[]> &
  Record<"reasons" | "steps" | "buttons", Label[]> & {
    name: string;
    revision: number;
    recipes: string[];
    transitions: [number, number][];
  };

export type Alarm = Record<"name" | "text" | "reaction", string> &
  Record<"active" | "acknowledged" | "first_out", boolean>;
export type Percentiles = Record<"p50" | "p99" | "max", number>;
export type Status = Record<"name" | "program" | "state" | "mode" | "recipe" | "recipe_hash" | "batch", string> &
  Record<"simulated" | "mode_may_change" | "changeover_pending", boolean> & {
    revision: number;
    commands: string[];
    counts: { ok: number; nok: number };
    last_verdict: string | null;
    last_reason: string | null;
    cycle_s: number;
    takt_s: number | null;
    steps: { name: string }[];
    waiting: { kind: string; text: string }[];
    alarms: Alarm[];
    doubts: { first_serial: number | null; last_serial: number | null; cause: string; text: string }[];
    quarantine_button: string | null;
    master_due: string | null;
    forces: { signal: string; value: string; remaining_s: number }[];
    retained: Record<string, string>;
    scan: Record<"count" | "overruns" | "period_us" | "budget_us", number> & Record<"wake_us" | "exec_us", Percentiles>;
    realtime: { priority: number | null; memory_locked: boolean; cpu: number | null; refused: string[] };
    dropped_events: number;
  };
export type Step = { name: string } & Record<"stage" | "branch" | "budget_s" | "time_s", number | null>;
export type Signal = { value: number | string | null; quality?: string; held_off?: boolean };
export type Detail = Status & {
  inputs: Record<string, Signal>;
  outputs: Record<string, Signal>;
  devices: { name: string; at: string; quality: string; silent_s: number }[];
  stations: { name: string; serial: number | null; verdict: string | null; reason: string | null }[];
  cycle: Step[];
  conditions: Record<string, string> | null;
};

export type Check = Record<"id" | "status" | "blames" | "failure" | "detail", string> & {
  utilisation: number | null;
  help: string | null;
};
export type Trial = { recipe: string; stored: Record<string, string>; accepted: boolean; checks: Check[] };

export type JournalEvent = { time: string; event: string } & Record<string, unknown>;
export type Part = Record<"time" | "batch" | "recipe" | "verdict", string> & {
  serial: number;
  fate: { side: "ok" | "nok" | "unknown" | null; doubt: string | null; quarantined: boolean };
  reason: string | null;
  measurements: Record<string, { value: number | string | null; text?: string; unit: string }>;
};
export type Capability = Record<"name" | "unit" | "recipe" | "recipe_hash", string> &
  Record<"min" | "max" | "lcl" | "ucl" | "cpk", number | null> & {
    mean: number;
    points: { seq: number; value: number }[];
  };
export type Report = {
  parts: number;
  pareto: { reason: string; count: number; share: number }[];
  oee: (Record<"oee" | "availability" | "performance" | "quality", number | null> & { remarks: string[] }) | null;
  measurements: Capability[];
};

export type Reading = { scan: number; scans: number | null; time_s: number; state: string };
export type Shown = { value: boolean | number | string | null; text: string | null };
export type Variable = Shown & Record<"path" | "type" | "doc", string> & { address: string | null };
export type Body = { body: number; pou: string; part: string | null; instances: string[] };
export type BodyValues = Map<string, Shown>;
export type Point = { x: number; y: number };
export type Marks = { negated: boolean; edge: "rising" | "falling" | null; storage: "set" | "reset" | null };
export type Pin = { name: string; at: Point; marks: Marks; value: string | null };
/** With the keys of every kind. */
export type Shape = Marks & {
  id: number;
  kind: string;
  corner: Point;
  size: Point;
  text: string;
  state: string | null;
  value: string | null;
  instance: string | null;
  inputs: Pin[];
  outputs: Pin[];
  input: Marks | null;
  output: Marks | null;
  initial: boolean;
  parallel: boolean;
  variables: string[];
  rows: { qualifier: string; text: string; state: string | null }[];
};
export type Wire = { points: Point[]; state: string | null; always_live: boolean };
export type Line = { number: number; text: string; variables: string[] };
export type Drawing = {
  size: Point;
  networks: { number: number; y: number }[];
  shapes: Shape[];
  wires: Wire[];
  lines: Line[];
};
