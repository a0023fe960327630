import { limitedWorkload, parseProblem } from '@tunefarm/kernels';
import { randomElement } from '@tunefarm/plan';
import { createRandom } from '@tunefarm/space';
import { cases } from './cases.ts';

export const seed = Number(process.env.CONFORMANCE_SEED ?? 1);

export const isHunt = process.env.CONFORMANCE_CONFIGS !== undefined;

/** For dear checks: an operation's families take turns through its shapes, unless this is a hunt. */
export function inTurn(shapes, turn, count = 1) {
  return shapes.filter((_, index) => isHunt || (index + turn * (shapes.length - 1)) % shapes.length < count);
}

export function acceptedBy(operation, family, shapes) {
  return shapes.filter((shape) => !family.refuses?.(parseProblem(operation, shape)));
}

/** Each preset's name and whole config. */
export function presetsOf(family, problem) {
  const presets = Object.entries(family.presets?.(problem) ?? {});
  return presets.map(([name, changes]) => [name, { ...family.defaultConfig(problem), ...changes }]);
}

const drawsPerPick = 20;

/** Gives random configs, and prefers those with knob values that it has not given yet. */
export function createPicker(seed) {
  const random = createRandom(seed);
  const seen = new Set();
  const settingsOf = (config) => Object.entries(config).map(String);
  const novelty = (config) => settingsOf(config).filter((setting) => !seen.has(setting)).length;
  return (space) => {
    const draws = Array.from({ length: drawsPerPick }, () => space.configOf(space.sample(random)));
    const config = draws.reduce((best, draw) => (novelty(draw) > novelty(best) ? draw : best));
    for (const setting of settingsOf(config)) seen.add(setting);
    return config;
  };
}

/** The operation's workload, and every output in float64. */
export function expectationOf(operation, problem, family) {
  // Only a family that owns up to an error gets the room that the error limit leaves.
  const inexact = family?.estimates?.(problem).error !== undefined;
  const workload = inexact ? limitedWorkload(operation, problem, {}) : operation.workload(problem);
  const inputs = workload.reference.plan.buffers
    .filter(({ role }) => role === 'input')
    .map(({ name, type, length }) => [
      name,
      Float64Array.from({ length }, (_, index) => randomElement(workload.fills[name], type, index)),
    ]);
  return { workload, outputs: cases[operation.name].compute(problem, Object.fromEntries(inputs)) };
}

/** What is wrong with the plan's results, in words. */
export async function faultsOf(device, plan, { workload, outputs }) {
  const loaded = await device.load(plan, workload.fills);
  await loaded.run();
  const faults = (await loaded.guardsAreWhole()) ? [] : ['it wrote outside a buffer'];
  for (const [name, expected] of Object.entries(outputs)) {
    const { absolute, relative } = workload.tolerances[name];
    const got = await loaded.read(name);
    const bad = expected.findIndex(
      (value, index) => !(Math.abs(got[index] - value) <= absolute + relative * Math.abs(value)),
    );
    if (bad >= 0) faults.push(`${name}[${bad}] is ${got[bad]}, not ${expected[bad]}`);
    if (got.length !== expected.length)
      faults.push(`${name} has ${got.length} elements, not ${expected.length}`);
  }
  await loaded.release();
  return faults;
}
