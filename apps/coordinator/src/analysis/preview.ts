import { genericDevice, InputError } from '@tunefarm/plan';
import type * as z from 'zod';
import type { Farm } from '../farm.ts';
import { profileForPruning } from '../probes/profile.ts';
import { chooseModels } from '../sweeps/choose-models.ts';
import { readRequestedKernel, sweepRequestSchema } from '../sweeps/request.ts';

export const previewSchema = sweepRequestSchema.pick({
  kernel: true,
  problems: true,
  selector: true,
  edits: true,
  limits: true,
  objective: true,
  pruning: true,
});

/** Mistakes are the normal course of filling in a form, so they come back as answers, not as errors. */
async function orRefusal<T>(work: () => Promise<T>): Promise<T | { refusal: string }> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

/** What a kernel offers before any edit: its presets, and its parameters for its default problem. */
export function inspectKernel(farm: Farm, requested: z.infer<typeof previewSchema>['kernel']) {
  return orRefusal(async () => {
    const { kernel, warnings } = await readRequestedKernel(farm, requested);
    const { problems } = await farm.planner.run('resolveProblems', kernel, []);
    return {
      name: kernel.name,
      ...(await farm.planner.run('describeKernel', kernel, problems[0]!)),
      defaultProblems: problems,

      warnings,
    };
  });
}

/** The spaces of the first problem, on each device model that the sweep would run on. */
export function previewSweep(farm: Farm, request: z.infer<typeof previewSchema>) {
  return orRefusal(async () => {
    const { kernel } = await readRequestedKernel(farm, request.kernel);
    const { problems } = await farm.planner.run('resolveProblems', kernel, request.problems);
    const { models, warnings } = await chooseModels(farm, request);
    const targets =
      models.length > 0 ? models : [{ id: 'generic', name: 'A typical GPU', info: genericDevice }];
    const shared = { kernel, problem: problems[0]!, edits: request.edits, limits: request.limits };
    const surveys = targets.map(async ({ id, name, info }) => ({
      id,
      name,
      ...(await farm.planner.run('summariseSpaces', {
        ...shared,
        device: info,
        profile: await profileForPruning(farm.db, id, request),
      })),
    }));
    return { problems, warnings, hasDevices: models.length > 0, models: await Promise.all(surveys) };
  });
}
