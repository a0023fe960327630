import {
  closeSync,
  fdatasyncSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type * as z from 'zod';

/** A new file outlasts a power cut only once its folder is written too. Windows cannot do that. */
export function syncFolderOf(path: string): void {
  if (process.platform === 'win32') return;
  const folder = openSync(dirname(path), 'r');
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}

/** Any line outlasts the process. A durable one outlasts the machine too. */
export function appendLine(path: string, value: unknown, durable: boolean): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const file = openSync(path, 'a', 0o600);
  try {
    // The break comes first, so that a torn line cannot spoil the next.
    writeFileSync(file, `\n${JSON.stringify(value)}`);
    if (durable) fdatasyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** The lines that are whole. A file that cannot be read has none. */
export function readLines<Line>(path: string, schema: z.ZodType<Line>): Line[] {
  const whole = <T>(attempt: () => T[]): T[] => {
    try {
      return attempt();
    } catch {
      return [];
    }
  };
  // After a power cut, a file may end in zeros.
  const texts = whole(() => readFileSync(path, 'utf8').split(/[\n\0]+/));
  return texts.flatMap((text) => whole(() => [schema.parse(JSON.parse(text))]));
}
