// Runs on each device model the very plan that an app would get there.

import { type Bundle, BundleError, type Choice, lookup, readBundle } from '@tunefarm/bundle';
import { type BundleOperation, deviceDistance, matches, type TunedProblem } from '@tunefarm/bundle/writing';
import { listDevices, type ModelRow, missingFiles, readFile, storeFiles } from '@tunefarm/db';
import {
  InputError,
  type PackedWorkload,
  planSchema,
  type Selector,
  unpackPlan,
  unpackWorkload,
  type Workload,
} from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import * as z from 'zod';
import { modelsOf } from '../devices/models.ts';
import { isAvailable } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import { speaksApi } from '../sweeps/choose-models.ts';
import { createSweep } from '../sweeps/create.ts';
import { sweepRequestSchema } from '../sweeps/request.ts';
import type { GivenPlan } from './given-plans.ts';
import { bundleSchema } from './schema.ts';
import { keepModels } from './selection.ts';

export async function readUploaded(farm: Farm, hash: string): Promise<Bundle> {
  const bytes = await readFile(farm.db, hash);
  if (!bytes)
    throw new InputError(`The bundle has not been uploaded. Send it with PUT /files/${hash} first.`);
  try {
    const parsed = bundleSchema.safeParse(readBundle(bytes));
    if (parsed.success) return parsed.data;
    throw new InputError(
      `The bundle does not follow its format:\n${z.prettifyError(parsed.error).slice(0, 2000)}`,
    );
  } catch (error) {
    throw error instanceof BundleError ? new InputError(error.message) : error;
  }
}

/** A bundle names the .npy data of a spec, which may be huge, but does not hold it. */
async function workloadOf(
  farm: Farm,
  { sources }: Bundle,
  operation: string,
  workload: PackedWorkload,
): Promise<Workload> {
  const { fills, reference } = workload;
  const data = [
    ...Object.values(fills).flatMap((fill) => (fill.kind === 'file' ? [fill.hash] : [])),
    ...(reference?.kind === 'files' ? Object.values(reference.files) : []),
  ];
  if ((await missingFiles(farm.db, data)).length > 0) {
    throw new InputError(
      `This farm lacks the .npy data that ${operation} is verified with. Give its spec with --spec.`,
    );
  }
  return unpackWorkload(workload, (plan) => unpackPlan(plan, async (hash) => sources[hash]!));
}

function choose(
  bundle: Bundle,
  model: ModelRow,
  operation: string,
  { problem }: TunedProblem,
): Choice | null {
  try {
    return lookup(bundle, model.info, operation, problem);
  } catch (error) {
    if (!(error instanceof BundleError)) throw error;
    if (error.code === 'no-plan') return null;
    throw new InputError(error.message);
  }
}

async function draftCheck(
  farm: Farm,
  bundle: Bundle,
  { name: operation, problems }: BundleOperation,
  model: ModelRow,
) {
  const plans: GivenPlan[] = [];
  const entries = [];
  for (const tuned of problems) {
    const { problem, flops } = tuned;
    const choice = choose(bundle, model, operation, tuned);
    const about = { operation, problem, model: { id: model.id, name: model.name } };
    entries.push({
      ...about,
      choice: choice && { match: choice.match, config: choice.config, measured: choice.measured },
    });
    if (!choice) continue;
    const plan = planSchema.safeParse(choice.plan).data;
    if (!plan) throw new InputError(`The bundle's plan for ${operation} is not a valid plan.`);
    plans.push({
      problem,
      flops,
      config: choice.config,
      plan,
      workload: await workloadOf(farm, bundle, operation, tuned.workloads[model.info.api] as PackedWorkload),
    });
  }
  return { operation, model, plans, entries };
}

/** Queues one sweep for each operation and device model that is present. */
export async function startCheck(farm: Farm, bundle: Bundle, selectors: Selector[], createdBy: string) {
  const apis = bundle.models.map(({ device }) => device.api);
  const present = (await listDevices(farm.db)).filter(
    (device) => isAvailable(farm, device) && speaksApi(device, { apis }),
  );
  const models = await keepModels(farm, modelsOf(present), selectors);
  if (models.length === 0) throw new InputError('No device is online to check the bundle on.');
  // All are drafted first, so that a bundle that is refused queues nothing.
  const drafts = [];
  for (const operation of bundle.operations) {
    for (const model of models) {
      const problems = operation.problems.filter(({ workloads }) => model.info.api in workloads);
      drafts.push(await draftCheck(farm, bundle, { ...operation, problems }, model));
    }
  }

  const entries = [];
  for (const { operation, model, plans, entries: own } of drafts) {
    const text = JSON.stringify(plans);
    await storeFiles(farm.db, new Map([[hashBytes(text), text]]));
    const name = `${operation} in ${bundle.name}@${bundle.version}`;
    const request = sweepRequestSchema.parse({
      kernel: name,
      strategy: 'exhaustive',
      selector: { model: model.id },
      fresh: true,
      transfer: false,
    });
    const kernel = { name, plansHash: hashBytes(text) };
    const sweepId =
      plans.length > 0 ? await createSweep(farm, { ...request, kernel, purpose: 'check' }, createdBy) : null;
    entries.push(...own.map((entry) => ({ ...entry, sweepId })));
  }
  const isCovered = ({ device }: Bundle['models'][number]) =>
    models.some(({ info }) => deviceDistance(info, device) <= matches.indexOf('other-driver'));
  return {
    bundle: { name: bundle.name, version: bundle.version, checksum: bundle.checksum },
    /** `choice` is null where the bundle has no plan for that model. */
    entries,
    /** The bundle's models that none of these devices stands for. */
    absent: bundle.models.filter((model) => !isCovered(model)).map(({ name }) => name),
  };
}
