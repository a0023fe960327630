import { deviceScope } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import { expect, test } from 'vitest';
import { limitedSpace } from '../limits.ts';
import { parseProblem } from '../operations/parse-problem.ts';
import { publishedDevices } from '../probes/published.ts';
import { findKernel } from '../registry.ts';
import { prunedSpace } from './prune.ts';
import { registerBudget, rules } from './rules.ts';

const adreno = publishedDevices.get('adreno-640');
const pointwise = 'romou-k1-28-256-256';

function open(name, problemText = pointwise, profile = adreno.profile) {
  const { operation, families } = findKernel(name);
  const problem = parseProblem(operation, problemText);
  const scope = { ...problem, ...deviceScope(adreno.info) };
  return families
    .filter((family) => family.refuses?.(problem) === undefined)
    .map((family) => {
      const usage = family.usage?.(problem);
      const definition = limitedSpace(operation, family, problem, {});
      return {
        family,
        problem,
        usage,
        ...prunedSpace(definition, usage, profile, (each) => buildSpace(each, scope)),
      };
    });
}

const [rgba] = open('conv2d/rgba');
const paperTile = { ...rgba.family.defaultConfig(rgba.problem), ...rgba.family.presets(rgba.problem).romou };

/** Whether the expression holds for the config. */
function holds(text, config) {
  const parameters = Object.entries(config).map(([name, value]) => ({ name, values: [value] }));
  return buildSpace({ parameters, constraints: [{ text }] }, {}).size === 1;
}

test('a tile of 4×4 takes 48 registers and one of 4×6 takes 64', () => {
  expect(holds(`${rgba.usage.registers} == 48`, paperTile)).toBe(true);
  expect(holds(`${rgba.usage.registers} == 64`, { ...paperTile, M_THR: 6 })).toBe(true);
});

test('a group of 8×8 such tiles reads 512 distinct bytes of halves in a pass', () => {
  const [{ usage }] = open('conv2d/rgba', `${pointwise},storage=half`, {});
  expect(holds(`${usage.groupBytes} == 512`, paperTile)).toBe(true);
});

test.each([
  [384, 181],
  [512, 135],
  [768, 90],
  [1024, 67],
])('a group of %i has %i registers for each item', (WG, budget) => {
  expect(holds(`${registerBudget(181, adreno.profile.registerPool.value, 'WG')} == ${budget}`, { WG })).toBe(
    true,
  );
});

test.each([
  ['access width rule', { VECTOR: 4 }, { VECTOR: 2 }],
  ['buffer rule', { IMAGE_INPUT: true }, { IMAGE_INPUT: false }],
  ['warp rule', { M_DIM: 8 }, { M_DIM: 4 }],
  ['register rule', { M_DIM: 32, N_DIM: 32, M_THR: 6 }, { M_DIM: 32, N_DIM: 32, M_THR: 7 }],
  ['local memory rule', { SPLIT: 16 }, { SPLIT: 32 }],
  ['L1 rule', { K_BLK: 4 }, { K_BLK: 8 }],
])('the %s accepts %o and rejects %o', (name, accepted, rejected) => {
  const row = rules.find((rule) => rule.name === name).judge(rgba.usage, adreno.profile);
  expect(holds(row.text, { ...paperTile, ...accepted })).toBe(true);
  expect(holds(row.text, { ...paperTile, ...rejected })).toBe(false);
});

test('the paper’s winning tile survives', () => {
  expect(paperTile).toMatchObject({ M_THR: 4, N_THR: 4, VECTOR: 4, IMAGE_INPUT: true, IMAGE_WEIGHTS: true });
  expect(rgba.space.contains(rgba.space.pointOf(paperTile))).toBe(true);
});

test('over 90% of the 1×1 convolution’s space goes, and every family keeps some', () => {
  const spaces = open('conv2d').filter(({ pruning }) => pruning);
  const total = (count) => spaces.reduce((sum, each) => sum + count(each), 0);
  expect(total(({ space }) => space.size) / total(({ pruning }) => pruning.before)).toBeLessThan(0.1);
  expect(rgba.space.size / rgba.pruning.before).toBeLessThan(0.02);
  expect(spaces.length).toBeGreaterThan(4);
  for (const { space } of spaces) expect(space.size).toBeGreaterThan(0);
});

test('the buffer rule leaves alone a family with no image option', () => {
  const [{ space, pruning }] = open('conv2d/nhwc-vector');
  expect([...space.funnel(), ...pruning.skipped].map(({ name }) => name)).not.toContain('buffer rule');
});

test('a rule is skipped when its probe was inconclusive, or when it would empty the space', () => {
  const profile = { ...adreno.profile, warpSize: { inconclusive: 'flat' }, fastWidths: { value: [16] } };
  const [{ space, pruning }] = open('conv2d/rgba', pointwise, profile);
  expect(pruning.skipped).toEqual([
    { name: 'access width rule', reason: 'it would leave no config' },
    { name: 'warp rule', reason: 'the probe was inconclusive (flat)' },
  ]);
  expect(space.size).toBeGreaterThan(0);
  expect(space.size).toBeLessThan(pruning.before);
});
