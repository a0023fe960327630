import type { Config, Outcome } from '@tunefarm/plan';

export interface Observation {
  config: Config;
  outcome: Outcome;
  /** Null unless the outcome is `ok`. */
  timeMs: number | null;
}

/** The trials of one kernel on one device, as some tuner wrote them down. */
export interface Recording {
  format: 'csv' | 'kernel-tuner' | 't4';
  /** Where the file names them. */
  device?: string;
  kernel?: string;
  /** Every config has exactly these. */
  parameters: string[];
  /** Each config once, in the file's order. */
  observations: Observation[];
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
export interface Reading extends Omit<Recording, 'observations'> {
  rows: (Observation | Skipped)[];
}
