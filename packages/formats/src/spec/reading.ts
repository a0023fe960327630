import type { SpecFile } from '@tunefarm/plan';
import type { ReadFile } from '../files.ts';
import type { Names } from './formulas.ts';

/** One spec while it is being read. */
export interface Reading extends Names {
  entry: string;
  file: SpecFile;
  readFile: ReadFile;
  /** The bytes of its data files, by hash. */
  files: Map<string, Uint8Array>;
  warn(at: string, reason: string): void;
}
