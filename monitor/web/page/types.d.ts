// The data that the page reads, as docs/dashboard.md and docs/events.md describe it.

type Maybe = number | null;
type Interval = [number, number];

interface Diagnosis {
  kind: string;
  amount: Maybe;
}

interface Counts {
  reference: number;
  system: number;
}

interface Coverage {
  compared: number;
  excluded: number;
  lost: number;
  pending: number;
}

interface Status {
  check: string;
  rig?: string | null;
  state: string;
  distance: Maybe;
  distance_low: Maybe;
  threshold: number;
  lag: Maybe;
  active: string[];
  samples: Counts;
  rejected: Counts;
  lost: Counts;
  coverage: Coverage;
  behind?: boolean;
  diagnosis?: Diagnosis;
  trouble?: string;
  member?: string;
  partition?: number;
}

interface Member {
  name: string;
  rigs: number;
  partitions: number[];
  answers: boolean;
}

interface Cluster {
  partitions: number;
  unheld: number;
  behind: number;
  members: Member[];
  trouble?: string;
}

interface RunEvent {
  wall: number;
  check: string;
  rig?: string;
  run: number | string;
  state: string;
  from: Maybe;
  until: Maybe;
  distance: Maybe;
  incomplete: string[];
}

interface AlarmEvent {
  seq: number;
  wall: number;
  check: string;
  rig?: string;
  state: string;
  reason: string;
  severity: string;
  stream?: string;
  follows?: number;
  signal?: string;
  diagnosis?: Diagnosis;
  detected_at?: number;
  run?: number | string;
  message: string;
}

interface Alarm {
  event: AlarmEvent;
  isCleared: boolean;
  diagnosis?: Diagnosis;
}

interface SignalView {
  name: string;
  tolerance: number;
  reference: number[];
  system: number[];
  band: number[];
  difference: number[];
  lag: number[];
  relative?: number;
  states?: [number, string][];
}

interface DiagramView {
  from: number;
  until: number;
  lag_range: number;
  free: string[];
  path: number[];
  dies: boolean;
  thinned: boolean;
}

interface View {
  epoch: number;
  threshold: number;
  slack: number;
  early: number;
  late: number;
  uncompared: { from: number; until: number; part: string }[];
  breaks: { reference: number[]; system: number[] };
  hold: boolean;
  signals: SignalView[];
  signal_count: number;
  diagram: DiagramView | null;
  first_seq?: number;
  history?: [number, Maybe, Maybe][];
}

interface Violation {
  run?: number | string;
  detected_at: number;
  cleared_at: Maybe;
  signal: string;
  diagnosis?: Diagnosis;
  message: string;
  view?: View;
}

interface Outcome {
  name: string;
  verdict: string;
  distance: Maybe;
  threshold: number;
  violations: Violation[];
  violation_count: number;
  shown_run?: { run: number | string; distance: Maybe };
  incomplete: string[];
  view?: View;
}

interface CheckReport {
  verdict: string;
  reference: string;
  system: string;
  checks: Outcome[];
  reading: string;
  left_out: number;
  offset?: number;
}

// The part of dygraphs that the page uses.
declare class Dygraph {
  static PLUGINS: object[];
  static Plugins: { Legend: object };
  constructor(element: HTMLElement, rows: Maybe[][], options: object);
  updateOptions(options: object): void;
  isZoomed(axis: string): boolean;
  toDomXCoord(x: number): number;
  toDomYCoord(y: number): number;
  destroy(): void;
}
