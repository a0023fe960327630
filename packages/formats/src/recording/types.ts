import type { Config, Outcome, Problem, Value } from '@tunefarm/plan';

/** What a file holds about a trial besides its outcome and its time. */
export interface Evidence {
  samples?: number[];
  buildMs?: number;
  measurements?: Record<string, number>;
  /** In ISO 8601. */
  finishedAt?: string;
  /** Why it failed, in its tuner's words. */
  message?: string;
}

export interface Observation extends Evidence {
  config: Config;
  outcome: Outcome;
  /** Null unless the outcome is `ok`. */
  timeMs: number | null;
}

/** The trials of one kernel for one problem on one device, as some tuner wrote them down. */
export interface Recording {
  /** These five are there where the file tells them. */
  device?: string;
  cVersion?: string;
  kernel?: string;
  problem?: Problem;
  flops?: number;
  /** Every config has exactly these. */
  parameters: string[];
  /** By parameter, the values that its tuner had to choose from. */
  choices?: Map<string, Value[]>;
  /** Each config once, in the file's order. */
  observations: Observation[];
  /** How many configs the file lists as ruled out by a constraint. */
  pruned: number;
  /** What was skipped, merged or ignored, with counts. */
  warnings: string[];
}

/** A row that is no trial. The reason completes "Skipped 3 rows: ...". */
export interface Skipped {
  skipped: string;
  /** Such as `line 12`. */
  place: string;
}

/** What a format's reader finds, before rows are counted and merged. */
export interface Reading extends Omit<Recording, 'observations' | 'pruned'> {
  rows: (Observation | Skipped)[];
}

export type JsonObject = Record<string, unknown>;

export interface JsonFormat {
  recognises(document: JsonObject): boolean;
  read(document: JsonObject): Reading;
}

/** What is written to a file. */
export interface Trials extends Required<Pick<Recording, 'device' | 'kernel' | 'problem' | 'choices'>> {
  flops: number | null;
  observations: (Observation & { finishedAt: string })[];
}
