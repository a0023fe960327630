import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { trialResultSchema } from '@tunefarm/plan';
import { afterAll, onTestFinished } from 'vitest';
import { buildEntry } from '../../../../tests/support/built.ts';
import { buildFaultDriver } from '../../../../tests/support/fault-driver.ts';
import { openMeter } from './meter.ts';

export const n = 256;
export const random = (seed, min = -1, max = 1) => ({ kind: 'random', seed, min, max });
export const buffer = (name, role, type = 'float', length = n) => ({ name, role, type, length });
export const bufferArguments = (...names) => names.map((name) => ({ kind: 'buffer', name }));
export const launchOf = (kernel, args, rest = {}) => ({
  program: 0,
  kernel,
  global: [n],
  local: [8],
  arguments: args,
  ...rest,
});
export const outcomesOf = (results) => results.map(({ outcome }) => outcome);

/** By default it launches `k` on all its buffers. */
export function planOf(source, buffers, rest = {}, defines = {}) {
  const steps = [launchOf('k', bufferArguments(...buffers.map(({ name }) => name)))];
  return {
    api: 'opencl',
    programs: [{ source, defines, options: [] }],
    buffers,
    images: [],
    setup: [],
    steps,
    ...rest,
  };
}

/** A kernel from `in` to `out`, right when it doubles. */
export function twice(body = 'out[i] = 2 * in[i];', defines = {}) {
  const source = `kernel void k(global float *out, global float *in) {\nint i = get_global_id(0);\n${body}\n}`;
  return planOf(source, [buffer('out', 'output'), buffer('in', 'input')], {}, defines);
}

export const versionOf = (v) => twice(undefined, { V: String(v) });
export const markerOf = (v) => `#define V ${v}\n`;
export const launchedWith = (plan, change) => ({ ...plan, steps: [{ ...plan.steps[0], ...change }] });
export const repeated = (plan, repeat) => ({ ...plan, steps: [{ repeat, steps: plan.steps }] });

export function workloadOf(plan = twice(), fills = { in: random(1) }, rest = {}) {
  return { fills, tolerances: {}, reference: plan && { kind: 'plan', plan, samples: {} }, ...rest };
}

/** For `openMeter`. */
export const sensorsOf =
  (read, power = null) =>
  () => ({ read: async () => read(), power: () => power, close() {} });

let batches = 0;

export function batchOf(plans, rest = {}) {
  const deadlines = { buildMs: 100_000, runMs: 30_000 };
  return { key: `search ${batches++}`, plans, workload: workloadOf(), deadlines, bestMs: null, ...rest };
}

/** In the order of the plans. Each result must come once, and fit the schema. */
export async function measure(meter, plans, rest = {}) {
  const results = [];
  await meter.measure(batchOf(plans, rest), (index, result) => {
    if (results[index]) throw new Error(`plan ${index} was reported twice`);
    results[index] = trialResultSchema.parse(JSON.parse(JSON.stringify(result)));
  });
  return results;
}

/** For one test file: ways to open meters that are closed when their test or the file ends. */
export async function meterRig() {
  const entry = await buildEntry('runner');
  const driver = buildFaultDriver();
  const directory = mkdtempSync(join(tmpdir(), 'tunefarm-meter-'));
  const shared = [];
  let files = 0;
  afterAll(async () => {
    await Promise.all(shared.map((meter) => meter.close()));
    entry.remove();
    driver.remove();
    rmSync(directory, { recursive: true });
  });
  const runnerWith = (env) => ({ command: process.execPath, args: [entry.path], env });
  const open = (env, options) =>
    openMeter({
      runner: runnerWith(env),
      deviceIndex: 0,
      lanes: 1,
      ...options,
    });
  const newPath = () => join(directory, `file-${files++}`);
  return {
    newPath,
    runnerWith,
    async forFile(options = {}) {
      shared.push(await open({}, options));
      return shared.at(-1);
    },
    /** On the fault driver, unless `env` names another library. `log()` gives what that driver has done. */
    async forTest(env = {}, options = {}) {
      const path = newPath();
      const meter = await open(driver.env({ FAULT_LOG: path, ...env }), options);
      onTestFinished(() => meter.close());
      const lines = () => (existsSync(path) ? readFileSync(path, 'utf8').trim().split('\n') : []);
      const log = () => lines().map((line) => ({ pid: Number.parseInt(line, 10), what: line.split(' ')[1] }));
      return { ...meter, log, count: (what) => log().filter((line) => line.what === what).length };
    },
  };
}
