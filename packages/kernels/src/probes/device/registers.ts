import type { Curve, CurvePoint, Figures, Finding } from '@tunefarm/plan';
import { block, type Code, linesOf, repeat } from '../../writer/code.ts';
import { planOf } from '../plans.ts';
import { floats } from '../probe.ts';
import { flawOfRising, inconclusive, leastStep, levelOf, plateauRise, withoutSpikes } from './curves.ts';
import { type DeviceProbe, largestGroup, needsWarps } from './types.ts';

const counts = [...repeat(45, (index) => 16 + 4 * index), ...repeat(6, (index) => 208 + 16 * index)];
const passes = 256;
/** How far the pools that two group sizes imply may differ. */
const poolTolerance = 1.3;

/** A ring of floats that all stay live. They are ones, which the compiler cannot know. */
function define(count: number): Code {
  const names = repeat(count, (index) => `r${index}`);
  return block(
    `__kernel void ring${count}(__global const float* ones, __global float* out, int passes)`,
    // Values that all items share could be kept in registers of another kind.
    'ones += get_local_id(0);',
    names.map((name, index) => `float ${name} = ones[${index}];`),
    block(
      'for (int pass = 0; pass < passes; pass++)',
      names.map((name, index) => `${name} *= ${names.at(index - 1)};`),
    ),
    `out[get_local_id(0)] = ${names.join(' + ')};`,
  );
}

/** The most registers before the time of a multiplication jumps, and stays up. */
function kneeOf(measured: CurvePoint[]): Finding<number> {
  const flaw = flawOfRising(measured, 6);
  if (flaw) return inconclusive(flaw);
  const points = withoutSpikes(measured);
  const jump = points.findIndex(
    ({ y }, index) => index >= 3 && y > leastStep * levelOf(points.slice(index - 3, index)),
  );
  const isFromPlateau = jump > 0 && points[jump - 1]!.y <= plateauRise * points[jump - 3]!.y;
  return !isFromPlateau || jump > points.length - 3
    ? inconclusive('its curve has no jump')
    : { value: points[jump - 1]!.x };
}

/** A knee that falls as the group grows is a shared pool's. One that stays put means registers of an item's own. */
function poolOf(curves: Curve[], alone: number): Finding<Figures['registerPool']> {
  const groups = curves.map(({ name, points }) => {
    // Some drivers refuse a group that the pool cannot hold.
    const refusedAfter = points.length > 0 && points.at(-1)!.x < alone ? points.at(-1)!.x : undefined;
    return { items: Number.parseInt(name, 10), knee: kneeOf(points).value ?? refusedAfter };
  });
  const pools = groups.flatMap(({ items, knee }) => (knee && knee * 1.1 < alone ? [items * knee] : []));
  if (pools.length === 0) {
    const stays = groups.length > 0 && groups.every(({ knee }) => knee && knee < 1.1 * alone);
    return stays ? { value: 'dedicated' } : inconclusive('larger groups show no clear jump');
  }
  const pool = Math.max(...pools);
  const agree = groups.every(({ items, knee }) => {
    const expected = Math.min(alone, pool / items);
    return !knee || Math.max(knee / expected, expected / knee) <= poolTolerance;
  });
  return agree ? { value: pool } : inconclusive('its group sizes contradict each other');
}

export const registers: DeviceProbe = {
  name: 'registers',
  title: 'Registers',
  axes: { x: 'Live floats in an item', y: 'ns for a multiplication' },
  quick: false,
  figures: ['registersPerItem', 'registerPool'],
  whyNot: needsWarps,
  fills: { ones: { kind: 'constant', value: 1 } },
  settings(device) {
    const most = largestGroup(device);
    const source = linesOf(counts.map(define)).join('\n');
    const [ones, out] = [floats('ones', 'input', most + counts.at(-1)!), floats('ring', 'output', most)];
    return [...new Set([1, Math.ceil(most / 2), Math.ceil((3 * most) / 4), most])].flatMap((items) =>
      counts.map((count) => ({
        curve: `${items} in the group`,
        x: count,
        plan: planOf(source, { kernel: `ring${count}`, groups: 1, items, arguments: [ones, out, passes] }),
        yOf: (ms: number) => (1e6 * ms) / passes / count,
      })),
    );
  },
  analyse([single, ...larger]) {
    const alone = kneeOf(single?.points ?? []);
    return {
      registersPerItem: alone,
      registerPool: alone.value === undefined ? alone : poolOf(larger, alone.value),
    };
  },
};
