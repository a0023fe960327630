// What holds in every API.
import { elementBytes } from '@tunefarm/plan';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { validation } from '../../../../tests/support/vulkan.ts';
import { compareBits, compareValues } from '../host/compare.ts';
import { elementsOf, encodeElements } from '../host/data.ts';
import { bytesOf, launchOf, runnerRig, runOf, scalar, shader, start } from './runners.test-support.ts';

const { runners, vulkan } = await runnerRig();

const body = '{ x[at] = 2 * x[at] + add; }';
const codeFor = (runner) =>
  runner === vulkan
    ? shader(
        `layout(binding = 0) buffer X { int x[]; }; layout(push_constant) uniform P { int at, add; }; void main() ${body}`,
      )
    : `kernel void advance(global int *x, int at, int add) ${body}`;
const stepOf = (program, memory, at, add) =>
  launchOf(program, 'advance', memory, scalar('int', at), scalar('int', add));

describe.each([...runners, vulkan])('a device in $name', (runner) => {
  const { ask, make, open, build, dataOf, bufferOf, contentOf } = start(runner, validation, afterAll);
  let program;
  beforeAll(async () => {
    await open();
    program = await build(codeFor(runner));
  });

  test('groups run in order, with their repeats and their own arguments', async () => {
    const memory = await bufferOf('int', Int32Array.of(0));
    const [one, three] = [1, 3].map((add) => stepOf(program, memory, 0, add));
    const groups = [
      { repeat: 2, launches: [one, three] },
      { repeat: 1, launches: [one] },
    ];
    const { hostMs, events } = await ask('run', { groups, runs: 2, watch: true });
    const expected = [1, 3, 1, 3, 1, 1, 3, 1, 3, 1].reduce((x, add) => 2 * x + add, 0);
    expect(await contentOf(memory)).toEqual(bytesOf(Int32Array.of(expected)));
    expect(events.busyMs).toBeGreaterThan(0);
    expect(events.busyMs).toBeLessThan(hostMs);
  });

  test('guard zones show writes on either side, and each write renews them', async () => {
    const memory = await bufferOf('int', new Int32Array(4), { guardByte: 0 });
    const damage = async () => (await ask('checkGuards', { memory })).difference;
    expect(await damage()).toBeNull();
    await ask('run', runOf(stepOf(program, memory, 5, 7)));
    expect(await damage()).toEqual({ index: 5, expected: '0', got: '7', count: 1 });
    // A shader's indices have no sign, so it cannot reach below its buffer.
    if (runner !== vulkan) {
      await ask('run', runOf(stepOf(program, memory, -2, -9)));
      expect(await damage()).toEqual({ index: -2, expected: '0', got: '-9', count: 2 });
    }
    await ask('write', { memory, content: { byte: 1 } });
    expect(await damage()).toBeNull();
  });

  test('a fill covers a large buffer and no more, and padding reads as zero', async () => {
    const length = (2 << 20) + 5;
    const memory = await make('allocateBuffer', { type: 'uchar', length, guardByte: 0xa5 });
    await ask('write', { memory, content: { byte: 9 } });
    expect((await contentOf(memory)).equals(Buffer.alloc(length, 9))).toBe(true);
    expect(await ask('checkGuards', { memory })).toMatchObject({ difference: null });
    await ask('release', { id: memory });
    const padded = await bufferOf('short', Int16Array.of(1, 2, 3, 4), { padded: true, guardByte: null });
    expect(await contentOf(padded)).toEqual(bytesOf(Int16Array.of(1, 2, 3, 0)));
  });

  test.each(Object.keys(elementBytes))('comparing %s finds and words the same differences', async (type) => {
    const odd = [0, 1.001953125, -0.1, 1e-7, 100, 123456789e12, 2 ** 63 - 1024, 1e21, 3e-39, 1e300];
    const special = /long/.test(type) ? [] : [Number.NaN, -1 / 0];
    const values = [...odd, ...special];
    for (const [index, value] of values.entries()) {
      const expected = encodeElements(type, 4, (at) => [5, value, 100, value][at]);
      const got = encodeElements(type, 4, (at) => [5, values.at(index - 1), 101, value][at]);
      const memory = await bufferOf(type, elementsOf(type, got));
      const data = await dataOf(type, elementsOf(type, expected));
      const tolerance = { relative: 0.02, absolute: 1e-9 };
      expect(await ask('compare', { memory, data, tolerance })).toMatchObject(
        compareValues(type, expected, got, tolerance),
      );
      const { difference } = await ask('compare', { memory, data, tolerance: null });
      expect(difference).toEqual(compareBits(type, expected, got));
    }
  });
});
