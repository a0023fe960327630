// Bundles from sweeps, and the published ones.
import { type Bundle, checksumOf } from '@tunefarm/bundle/writing';
import { type BundleRow, findBundle, insertBundle, listBundles, readFile, storeFiles } from '@tunefarm/db';
import { didYouMean, formatValues, type Selector } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { NotFoundError } from '../errors.ts';
import type { Farm } from '../farm.ts';
import { measureMissingTrials } from './cross-trials.ts';
import { checkExportable, gather } from './gather.ts';
import { type BundleReference, defaultName } from './names.ts';
import { keepModels, type Selection } from './selection.ts';
import { surveySweeps } from './survey.ts';

export interface BundleRequest extends Selection {
  allowUnverified: boolean;
}

/** It has version 0, and the farm does not keep it. */
export async function bundleOfSweeps(
  farm: Farm,
  request: BundleRequest,
  name: string | undefined,
): Promise<Bundle> {
  const survey = await surveySweeps(farm, request);
  checkExportable(survey, request.allowUnverified);
  const gathered = await gather(farm, survey);
  const operations = [...new Set(gathered.problems.map(({ operation }) => operation))];
  return farm.planner.run('assembleBundle', name ?? defaultName(operations), 0, gathered);
}

export type Publication =
  /** Publish again once these sweeps have ended. */
  | { state: 'measuring'; sweepIds: number[] }
  /** `isNew` is false where the latest version holds these very results. */
  | { state: 'published'; name: string; version: number; isNew: boolean };

export function publishBundle(
  farm: Farm,
  name: string,
  request: BundleRequest,
  createdBy: string,
): Promise<Publication> {
  return farm.inTurn('cross-trials', async () => {
    const survey = await surveySweeps(farm, request);
    checkExportable(survey, request.allowUnverified);
    const sweepIds = await measureMissingTrials(farm, survey, createdBy);
    if (sweepIds.length > 0) return { state: 'measuring', sweepIds };
    const gathered = await gather(farm, survey);
    // Another coordinator may take the next version first.
    for (;;) {
      const latest = await findBundle(farm.db, name, 'latest');
      const bundle = await farm.planner.run('assembleBundle', name, (latest?.version ?? 0) + 1, gathered);
      if (latest && checksumOf({ ...bundle, version: latest.version }) === latest.summary.checksum) {
        return { state: 'published', name, version: latest.version, isNew: false };
      }
      if (await store(farm, bundle, request.sweepIds, createdBy)) {
        return { state: 'published', name, version: bundle.version, isNew: true };
      }
    }
  });
}

async function store(farm: Farm, bundle: Bundle, sweepIds: number[], createdBy: string): Promise<boolean> {
  const { name, version, checksum, models, operations } = bundle;
  const text = JSON.stringify(bundle);
  const fileHash = hashBytes(text);
  await storeFiles(farm.db, new Map([[fileHash, text]]));
  const problems = operations.flatMap((operation) => operation.problems);
  const summary = {
    checksum,
    operations: operations.map((operation) => operation.name),
    models: models.map((model) => model.name),
    problems: problems.length,
    verified: problems.every(({ results }) => results.every(({ verified }) => verified)),
    bytes: Buffer.byteLength(text),
  };
  return insertBundle(farm.db, {
    name,
    version,
    fileHash,
    sweepIds: [...new Set(sweepIds)],
    summary,
    createdBy,
  });
}

export async function readPublished(
  farm: Farm,
  { name, version }: BundleReference,
): Promise<{ row: BundleRow; bundle: Bundle }> {
  const row = await findBundle(farm.db, name, version);
  if (row) return { row, bundle: JSON.parse((await readFile(farm.db, row.fileHash))!.toString()) as Bundle };
  const latest = await findBundle(farm.db, name, 'latest');
  if (latest)
    throw new NotFoundError(`There is no ${name}@${version}. The latest is ${name}@${latest.version}.`);
  const names = (await listBundles(farm.db)).map((each) => each.name);
  throw new NotFoundError(`No bundle named "${name}" is published.${didYouMean(name, names)}`);
}

export async function cutToDevices(farm: Farm, bundle: Bundle, devices: Selector[]): Promise<Bundle> {
  if (devices.length === 0) return bundle;
  const models = bundle.models.map(({ id, name, device }) => ({ id, name, info: device }));
  const ids = (await keepModels(farm, models, devices)).map(({ id }) => id);
  return farm.planner.run(
    'cutBundle',
    bundle,
    ids,
    devices.map((selector) => formatValues(selector)),
  );
}
