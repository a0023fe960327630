// A kernel that was written for a GPU should get little advice for that GPU.
import { expect, test } from 'vitest';
import { operations, parseProblem } from '../index.ts';
import { gpusNamed, lintPlan } from './index.ts';

const presets = operations.flatMap((operation) =>
  operation.families.flatMap((family) => {
    const problems = ['', ...Object.keys(operation.presets)].map((text) => parseProblem(operation, text));
    const problem = problems.find((each) => !family.refuses?.(each));
    return Object.entries((problem && family.presets?.(problem)) ?? {}).flatMap(([name, changes]) => {
      const gpus =
        { phone: ['adreno', 'mali-g76'], romou: ['adreno'], adreno: ['adreno'], mali: ['mali-t628'] }[name] ??
        [];
      const plan = () => family.plan(problem, { ...family.defaultConfig(problem), ...changes });
      return gpus.map((gpu) => ({ title: `${family.name} ${name} on ${gpu}`, plan, gpu }));
    });
  }),
);

test('the presets for phones parse, and get about one finding each', async () => {
  const counts = new Map();
  for (const { title, plan, gpu } of presets) {
    const advice = await lintPlan(plan(), { gpus: gpusNamed(gpu) });
    expect(
      advice.flatMap(({ warnings }) => warnings),
      title,
    ).toEqual([]);
    counts.set(title, advice.flatMap(({ findings }) => findings).length);
  }
  expect(counts.get('gemm/tiled adreno on adreno')).toBe(0);
  expect(counts.get('conv2d/rgba romou on adreno')).toBe(0);
  expect(counts.get('gemm/morton mali on mali-t628')).toBe(0);
  expect([...counts].filter(([, count]) => count > 3)).toEqual([]);
  expect([...counts.values()].reduce((a, b) => a + b) / counts.size).toBeLessThan(1.5);
});
