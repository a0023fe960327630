import {
  analyseTrials,
  insertSweep,
  listImports,
  lockImports,
  type OutcomeCounts,
  type Queries,
  readFile,
  storeFiles,
  storeImportedPart,
} from '@tunefarm/db';
import { InputError, outcomes } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import type { StoredRun, Target } from './plan.ts';
import type { ImportRequest, Overrides, Upload } from './request.ts';

const longestImportMs = 30 * 60_000;

async function readUploads(farm: Farm, files: ImportRequest['files']): Promise<Upload[]> {
  const uploads: Upload[] = [];
  for (const file of files) {
    const bytes = await readFile(farm.db, file.hash);
    if (!bytes)
      throw new InputError(`${file.name} has not been uploaded. Send it with PUT /files/${file.hash} first.`);
    uploads.push({ ...file, bytes });
  }
  return uploads;
}

async function readStoredRuns(tx: Queries): Promise<StoredRun[]> {
  const runs: StoredRun[] = [];
  for (const { sweepId, recordings } of await listImports(tx)) {
    for (const { family, device, problem, marksHash } of recordings) {
      const marks = await readFile(tx, marksHash);
      if (marks) runs.push({ sweepId, names: { family, device, problem }, marks });
    }
  }
  return runs;
}

async function insertEmptyImport(tx: Queries, operation: string, createdBy: string): Promise<number> {
  const { id } = await insertSweep(tx, {
    kernel: operation,
    operation,
    spec: null,
    sourceHash: null,
    settings: {
      imported: [],
      problems: [],
      strategy: 'unknown',
      seed: 0,
      budget: {},
      selector: {},
      edits: [],
      configs: null,
      basedOn: null,
      timeoutMs: null,
      fresh: false,
      transfer: false,
    },
    priority: 'normal',
    networkId: null,
    warnings: [],
    createdBy,
  });
  return id;
}

async function store(farm: Farm, tx: Queries, uploads: Upload[], overrides: Overrides, createdBy: string) {
  await lockImports(tx);
  // The transaction waits while the files are parsed.
  await tx.$executeRaw`SET LOCAL idle_in_transaction_session_timeout = '10min'`;
  const { reports, writes, markFiles } = await farm.planner.run(
    'planImport',
    uploads,
    overrides,
    await readStoredRuns(tx),
  );
  await storeFiles(tx, markFiles);
  const made = new Map<Target, number>();
  const sweepOf = (target: Target) => made.get(target) ?? Number(target);
  for (const { target, operation, part } of writes) {
    if (typeof target === 'string' && !made.has(target))
      made.set(target, await insertEmptyImport(tx, operation, createdBy));
    await storeImportedPart(tx, sweepOf(target), part);
  }
  return reports.map(({ target, ...report }) => ({ sweep: sweepOf(target), ...report }));
}

/** All or nothing. `counts` are of the trials in the files, and `added` is how many of them were new. */
export async function importRecordings(
  farm: Farm,
  { files, ...overrides }: ImportRequest,
  createdBy: string,
) {
  const recordings = await farm.inTurn('import', async () => {
    const uploads = await readUploads(farm, files);
    return farm.db.$transaction((tx) => store(farm, tx, uploads, overrides, createdBy), {
      timeout: longestImportMs,
    });
  });
  const sweeps = [...new Set(recordings.map(({ sweep }) => sweep))];
  const added = recordings.reduce((sum, each) => sum + each.added, 0);
  if (added > 0) await analyseTrials(farm.db);
  for (const id of sweeps) farm.changes.announceSweep(id);
  farm.log.info({ sweepIds: sweeps, added, createdBy }, 'recordings imported');
  const counts: OutcomeCounts = {};
  for (const outcome of outcomes) {
    const count = recordings.reduce((sum, each) => sum + (each.counts[outcome] ?? 0), 0);
    if (count > 0) counts[outcome] = count;
  }
  return {
    sweep: (recordings.find((each) => each.added > 0) ?? recordings[0]!).sweep,
    counts,
    warnings: recordings.flatMap(({ warnings }) => warnings),
    added,
    sweeps,
    recordings: recordings.map(({ warnings: _warnings, ...rest }) => rest),
  };
}
