// Decides, on the planner thread, what an import stores and where.
import type { ImportedPart, OutcomeCounts } from '@tunefarm/db';
import { groupBy } from '@tunefarm/formats';
import { operations } from '@tunefarm/kernels';
import { canonicalJson } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { areOneRun, marksFromBytes, marksOf, marksToBytes } from './marks.ts';
import { parametersOf, partOf } from './parts.ts';
import type { Overrides, Upload } from './request.ts';
import { type Names, parametersKey, type Run, readRuns } from './runs.ts';

export interface StoredRun {
  sweepId: number;
  names: Names;
  marks: Uint8Array;
}

/** A sweep that is there, or the key of one to make. */
export type Target = number | string;

interface Placed {
  target: Target;
  names: Names;
  marks: Float64Array;
  /** Absent where what is stored stays as it is. */
  run?: Run;
}

/** A built-in family's trials belong to its operation. Any other kernel is an operation of its own, as a spec is. */
function operationOf(family: string): string {
  return operations.find(({ families }) => families.some(({ name }) => name === family))?.name ?? family;
}

/** Runs with the same key share a sweep. */
function kernelKey(run: Run): string {
  const { family } = run.names;
  return operationOf(family) === family ? `${family}\n${parametersKey(run)}` : operationOf(family);
}

/** A name that was only guessed, as from a file's name, cannot tell two runs apart. */
function namesAgree({ names, guessed }: Run, other: Names): boolean {
  return (['family', 'device', 'problem'] as const).every(
    (key) => guessed.includes(key) || canonicalJson(names[key]) === canonicalJson(other[key]),
  );
}

/** Adds the run to `placed`, or finds it there. */
function place(run: Run, placed: Placed[]) {
  const marks = marksOf(run.recording.observations);
  const matches = placed.filter((each) => namesAgree(run, each.names) && areOneRun(marks, each.marks));
  const same = matches.find((each) => each.marks.length >= marks.length) ?? matches[0];
  const added = Math.max(0, marks.length - (same?.marks.length ?? 0));
  const home = same ?? { target: kernelKey(run), names: run.names, marks };
  if (!same) placed.push(home);
  if (added > 0) Object.assign(home, { marks, run: { ...run, names: home.names } });

  const counts: OutcomeCounts = {};
  for (const { outcome } of run.recording.observations) counts[outcome] = (counts[outcome] ?? 0) + 1;
  const { files, guessed, recording } = run;
  const { family: kernel, device, problem } = home.names;
  const { warnings } = recording;
  return {
    target: home.target,
    files,
    kernel,
    device,
    problem,
    guessed: same ? [] : guessed,
    counts,
    added,
    warnings,
  };
}

export function planImport(uploads: Upload[], overrides: Overrides, stored: StoredRun[]) {
  const placed = stored.map(
    ({ sweepId, names, marks }): Placed => ({ target: sweepId, names, marks: marksFromBytes(marks) }),
  );
  const reports = readRuns(uploads, overrides).map((run) => place(run, placed));
  const changed = placed.flatMap(({ run, ...rest }) => (run ? [{ run, ...rest }] : []));
  const writes: { target: Target; operation: string; part: ImportedPart }[] = [];
  const markFiles = new Map<string, Uint8Array>();
  for (const group of groupBy(changed, ({ run }) => `${run.names.family}\n${parametersKey(run)}`)) {
    const parameters = parametersOf(group.map(({ run }) => run.recording));
    for (const { target, run, marks } of group) {
      const marksHash = hashBytes(marksToBytes(marks));
      markFiles.set(marksHash, marksToBytes(marks));
      const part = partOf(run, parameters, {
        marksHash,
        workloadHash: hashBytes(`imported ${kernelKey(run)}`),
      });
      writes.push({ target, operation: operationOf(run.names.family), part });
    }
  }
  return { reports, writes, markFiles };
}
