import { readTrialDetails } from '@tunefarm/db';
import { allGpus, describeGpus, gpusNamed, gpusOfDevice, gpuTitles } from '@tunefarm/kernels/lint';
import type { Farm } from '../farm.ts';
import { requireSearch } from '../sweeps/require.ts';
import { readPlan, requireTrial } from './trial-detail.ts';

/** For each program of a trial's plan. It is for the trial's own device, unless another GPU is chosen. */
export async function trialAdvice(farm: Farm, id: number, chosen: string | undefined) {
  const trial = await requireTrial(farm, id);
  const [{ model }, [detail]] = await Promise.all([
    requireSearch(farm, trial.searchId),
    readTrialDetails(farm.db, [id]),
  ]);
  // The rules read OpenCL C.
  if (model.info.api !== 'opencl') return { audience: '', choices: [], programs: [] };
  const audience = chosen
    ? { gpus: gpusNamed(chosen) }
    : { gpus: gpusOfDevice(model.info), device: model.info };
  const packed = audience.gpus.length > 0 ? detail?.plan : null;
  const plan = packed && (await readPlan(farm, packed));
  return {
    /** Empty where no rule holds for the device. */
    audience: describeGpus(audience.gpus),
    choices: allGpus.map((gpu) => ({ gpu, title: gpuTitles[gpu] })),
    programs: plan ? await farm.planner.run('lintPlan', plan, audience) : [],
  };
}
