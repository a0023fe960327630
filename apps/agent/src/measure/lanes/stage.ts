import type { Launch } from '@tunefarm/plan';
import type { LaunchGroup, RunnerArgument, RunnerLaunch, RunTimes } from '@tunefarm/runner';
import type { Job } from '../job.ts';
import { type Variant, VariantError } from '../variant.ts';
import type { Slot } from './memory.ts';
import type { Build } from './programs.ts';
import type { Session } from './session.ts';

/** A variant whose programs and memory are in a runner. */
export interface Staged {
  job: Job;
  session: Session;
  variant: Variant;
  slots: Slot[];
  setup: LaunchGroup[];
  steps: LaunchGroup[];
  /** What has run since it was staged, so that the driver can have nothing left to compile. */
  launched: Set<LaunchGroup[]>;
}

/** For the way to the runner and back, which is not the variant's time. */
const deadlineSlackMs = 250;

export async function buildVariant(job: Job, session: Session, variant: Variant): Promise<Build[]> {
  await session.programs.trim();
  const builds: Build[] = [];
  for (const [index, program] of variant.plan.programs.entries()) {
    const key = variant.programKeys[index]!;
    if (variant.standalone) await session.programs.forgetIfShared(key);
    const build = await session.programs.build(key, program, job.batch.deadlines.buildMs);
    builds.push(build);
    if (build.id === null) break;
  }
  variant.buildLog = builds
    .map(({ log }) => log)
    .filter(Boolean)
    .join('\n');
  variant.buildMs = builds.reduce((sum, { buildMs }) => sum + buildMs, 0);
  variant.built = builds.some(({ prefix }) => prefix) ? 'shared' : 'alone';
  const last = builds.at(-1)!;
  if (last.id === null) throw new VariantError({ outcome: 'compile-error', message: firstError(last.log) });
  return builds;
}

function firstError(log: string): string {
  const lines = log.split('\n');
  return (lines.find((line) => /\berror\b/i.test(line)) ?? lines[0]!).trim().slice(0, 500);
}

/** Builds and allocates, and writes nothing. The scratch memory of `neighbours` stays on the device. */
export async function stage(
  job: Job,
  session: Session,
  variant: Variant,
  neighbours: Variant[] = [],
): Promise<Staged> {
  const builds = await buildVariant(job, session, variant);
  const slots = await session.memory.slotsFor(job.batch.key, variant, neighbours);
  const resources = new Set<Variant['resources'][number]>();

  async function bind(launch: Launch): Promise<RunnerLaunch> {
    const { kernel, global, local } = launch;
    const build =
      builds[launch.program] ?? refuse(`The plan has no program ${launch.program} for ${kernel}.`);
    const facts = await session.programs.describe(build, kernel);
    variant.resources = [...resources.add(facts.resources)];
    if (facts.argumentCount !== launch.arguments.length) {
      refuse(
        `The kernel ${kernel} takes ${facts.argumentCount} arguments, but ${launch.arguments.length} are given.`,
      );
    }
    if (local && local.length !== global.length) {
      refuse(`The launch of ${kernel} has ${global.length} global sizes, but ${local.length} local ones.`);
    }
    const bound = launch.arguments.map((argument): RunnerArgument => {
      if (argument.kind !== 'buffer' && argument.kind !== 'image') return argument;
      const slot = slots.find(({ spec }) => spec.name === argument.name);
      return {
        kind: 'memory',
        id: slot?.id ?? refuse(`The plan has no ${argument.kind} "${argument.name}".`),
      };
    });
    return { program: build.id!, kernel: build.prefix + kernel, global, local, arguments: bound };
  }

  async function bindGroups(steps: Variant['plan']['steps']): Promise<LaunchGroup[]> {
    const groups: LaunchGroup[] = [];
    for (const step of steps) {
      const group: LaunchGroup = { repeat: 'repeat' in step ? step.repeat : 1, launches: [] };
      for (const launch of 'repeat' in step ? step.steps : [step]) group.launches.push(await bind(launch));
      groups.push(group);
    }
    return groups;
  }

  const setup = await bindGroups(variant.plan.setup);
  const steps = await bindGroups(variant.plan.steps);
  return { job, session, variant, slots, setup, steps, launched: new Set() };
}

function refuse(message: string): never {
  throw new VariantError({ outcome: 'launch-error', message });
}

export async function launch(
  staged: Staged,
  groups: LaunchGroup[],
  runs = 1,
  runMs = staged.job.batch.deadlines.runMs,
): Promise<RunTimes> {
  const { job, session, slots, launched } = staged;
  const watch = !launched.has(groups);
  // CPU drivers compile at the first launch, and tell when that is over. Some GPU drivers never tell.
  const { buildMs } = job.batch.deadlines;
  const compilingMs = job.device.type === 'cpu' ? buildMs : Math.min(buildMs, runMs);
  const totalMs = runMs + deadlineSlackMs + (watch ? compilingMs : 0);
  for (const slot of slots) slot.intact = false;
  const { hostMs, events } = await session.child.request(
    'run',
    { groups, runs, watch },
    { totalMs, runningMs: runMs },
  );
  launched.add(groups);
  return { hostMs, events };
}
