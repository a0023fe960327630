import { elementCount, type HostSamples, isFloating, type Plan, type Tolerance } from '@tunefarm/plan';
import type { Job } from '../job.ts';
import { attempt } from '../lanes/attempt.ts';
import { entryFor, type MemorySpec, memoryOf, type Slot } from '../lanes/memory.ts';
import { launch, type Staged, stage } from '../lanes/stage.ts';
import { type Batch, WorkloadError } from '../types.ts';
import { variantOf } from '../variant.ts';
import { checkConduct, toleranceFor } from './check.ts';
import { isResult, reset } from './contents.ts';
import { type Expectations, misfit, valuesOf } from './expectations.ts';

/** A reference is naive on purpose, and runs once. */
const deadlineFactor = 60;
const otherPoisonByte = 0x5a;
const exact: Tolerance = { relative: 0, absolute: 0 };

/** Finds what every variant must compute, once for each search. A reference plan runs on the first lane. */
export async function ensureExpectations(job: Job): Promise<void> {
  job.search.expected ??= await establishExpectations(job);
}

async function establishExpectations(job: Job): Promise<Expectations> {
  const { reference } = job.batch.workload;
  if (reference === null) return new Map();
  if (reference.kind === 'files') return readExpectations(job.batch, reference.files);
  const expectations = await runReference(job, reference.plan);
  for (const [name, samples] of Object.entries(reference.samples)) {
    const spec = memoryOf(reference.plan).find((memory) => memory.name === name && isResult(memory));
    if (!spec)
      throw new WorkloadError(`The host's samples are of "${name}", which is no output of the reference.`);
    checkSamples(
      spec,
      expectations.get(name)!.bytes,
      samples,
      toleranceFor(job.batch.workload, spec) ?? exact,
    );
  }
  return expectations;
}

async function readExpectations(batch: Batch, files: Record<string, string>): Promise<Expectations> {
  const expectations: Expectations = new Map();
  for (const [name, hash] of Object.entries(files)) {
    const expected = { type: null, bytes: await batch.readFile(hash) };
    const specs = batch.plans.flatMap(memoryOf).filter((spec) => spec.name === name && isResult(spec));
    const fitting = specs.find((spec) => !misfit(spec, expected));
    if (!fitting) {
      const cause = specs[0] ? misfit(specs[0], expected) : `There is no output "${name}".`;
      throw new WorkloadError(`A reference file does not fit. ${cause}`);
    }
    const valueAt = valuesOf(fitting, expected.bytes);
    for (let index = 0; index < elementCount(fitting); index++) {
      if (!Number.isNaN(valueAt(index))) continue;
      throw new WorkloadError(`The reference file has NaN at ${name}[${index}], which no variant can match.`);
    }
    expectations.set(name, expected);
  }
  return expectations;
}

async function runReference(job: Job, plan: Plan): Promise<Expectations> {
  if (!memoryOf(plan).some(isResult))
    throw new WorkloadError('The reference has no output. Mark an argument as one.');
  const variant = variantOf(plan, -1);
  variant.standalone = true;
  const result = await attempt(job, job.lanes[0], variant, async (session) =>
    captureOutputs(await stage(job, session, variant)),
  );
  if (!result.fault) return result.value;
  const { outcome, message } = result.fault;
  const advice = outcome === 'timeout' ? 'Raise the timeout, or choose' : 'Mend it, or choose';
  const log = outcome === 'compile-error' ? `\n${variant.buildLog}` : '';
  throw new WorkloadError(
    `The reference failed (${outcome}), so no variant can be judged. ${advice} another reference.\n${message}${log}`,
  );
}

async function captureOutputs(staged: Staged): Promise<Expectations> {
  const { job, session } = staged;
  const run = async () => {
    await launch(staged, [...staged.setup, ...staged.steps], 1, deadlineFactor * job.batch.deadlines.runMs);
    await checkConduct(staged);
  };
  await reset(staged);
  await run();
  const expectations: Expectations = new Map();
  const outputs = new Map<Slot, number>();
  for (const slot of staged.slots.filter(({ spec }) => isResult(spec))) {
    const { id: memory, spec } = slot;
    const data = session.newId();
    await session.ask('hold', {
      id: data,
      type: spec.type,
      length: elementCount(spec),
      source: { kind: 'memory', memory },
    });
    expectations.set(spec.name, { type: spec.type, bytes: (await session.ask('read', { data })).payload });
    outputs.set(slot, data);
  }

  // Integers have no NaN. Those that the reference does not write show by following a second poison.
  const { fills } = job.batch.workload;
  const poisoned = [...outputs.keys()].filter(
    ({ spec }) => !isFloating(spec.type) && !entryFor(fills, spec.name),
  );
  if (poisoned.length > 0) {
    await reset(staged);
    for (const { id } of poisoned)
      await session.ask('write', { memory: id, content: { byte: otherPoisonByte } });
    await run();
  }
  const flaws: string[] = [];
  for (const [{ id, spec }, data] of outputs) {
    // Any finite float passes: only NaN is sought.
    const tolerance = isFloating(spec.type) ? { relative: 0, absolute: Number.MAX_VALUE } : null;
    const { difference } = await session.ask('compare', { memory: id, data, tolerance });
    await session.ask('release', { id: data });
    if (!difference) continue;
    const state = tolerance ? 'unwritten or NaN' : 'unwritten or different from run to run';
    flaws.push(
      `${difference.count} of ${elementCount(spec)} elements of "${spec.name}" ${state}, the first at index ${difference.index}`,
    );
  }
  if (flaws.length === 0) return expectations;
  throw new WorkloadError(
    `The reference leaves ${flaws.join(', and ')}. Check its launch size and the inputs' range. ` +
      'An output that the kernel adds to, or writes only in part, needs a fill.',
  );
}

function checkSamples(
  spec: MemorySpec,
  bytes: Uint8Array,
  { indices, values }: HostSamples,
  tolerance: Tolerance,
): void {
  const valueAt = valuesOf(spec, bytes);
  for (const [sample, index] of indices.entries()) {
    const wanted = values[sample]!;
    const got = valueAt(index);
    if (
      got === wanted ||
      Math.abs(got - wanted) <= tolerance.absolute + tolerance.relative * Math.abs(wanted)
    )
      continue;
    throw new WorkloadError(
      `The reference gives ${got} for ${spec.name}[${index}] on this device, but the host computes ${wanted}. ` +
        "The device's compiler or arithmetic may be at fault: try another driver.",
    );
  }
}
