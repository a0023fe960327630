import { type FinalistRow, readTrialDetails, type SearchRow } from '@tunefarm/db';
import { rooflineOf } from '@tunefarm/kernels/probes';
import type { Farm } from '../farm.ts';
import { readProfile } from './profile.ts';

/** By the device model's profile as it is now, so that a winner gets its roofline from a later probe. */
export async function rooflineOfWinner(farm: Farm, search: SearchRow, { trial, timeMs }: FinalistRow) {
  const { problem, flops, modelId, model, sweep } = search;
  // The probes are written in OpenCL C.
  if (model.info.api !== 'opencl') return null;
  const [profile, [detail], savesFlops] = await Promise.all([
    readProfile(farm.db, modelId),
    readTrialDetails(farm.db, [trial.id]),
    sweep.sourceHash === null && farm.planner.run('savesFlops', trial.family),
  ]);
  return detail?.plan ? rooflineOf({ problem, flops, savesFlops, plan: detail.plan, timeMs }, profile) : null;
}
