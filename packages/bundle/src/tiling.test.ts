import { expect, test } from 'vitest';
import { createTiling } from './index.ts';

function choiceOf({
  domain = [1024, 1024],
  config = { TILE_X: 2, TILE_Y: 2 },
  size = 'tuned',
  source = 'k',
} = {}) {
  const plan = { programs: [{ source }], steps: [{ domain }] };
  return { operation: 'heat', problem: { width: domain[0] }, config, size, plan };
}

function memoryStore() {
  const texts = new Map();
  return { texts, read: (key) => texts.get(key), write: (key, text) => texts.set(key, text) };
}

const bowlAt =
  (bestX, bestY) =>
  ([x, y]) =>
    1 + Math.abs(Math.log2(x / bestX)) + Math.abs(Math.log2(y / bestY));

function settle(tiling, timeOf) {
  const calls = [];
  while (!tiling.settled && calls.length < 100) {
    calls.push(tiling.next());
    tiling.record(calls.at(-1), timeOf(calls.at(-1)));
  }
  return calls;
}

test("it starts from the bundle's tile, and climbs both up and down to the best", () => {
  const tiling = createTiling(choiceOf());
  const calls = settle(tiling, bowlAt(16, 1));
  expect(calls[0]).toEqual([2, 2]);
  expect(calls.length).toBeLessThan(25);
  expect([tiling.best, tiling.next()]).toEqual([
    [16, 1],
    [16, 1],
  ]);
});

test('it follows a ridge of equal area, off which every single step is slower', () => {
  const tiling = createTiling(choiceOf({ config: { TILE_X: 8, TILE_Y: 8 } }));
  settle(tiling, ([x, y]) => 1 + Math.abs(Math.log2((x * y) / 64)) + Math.abs(Math.log2(x / 32)) / 10);
  expect(tiling.best).toEqual([32, 2]);
});

test('no tiling is tried even when no slope leads there', () => {
  const tiling = createTiling(choiceOf({ config: { TILE_X: 8, TILE_Y: 8 } }));
  settle(tiling, (tile) => (String(tile) === '1,1' ? 0.5 : bowlAt(8, 8)(tile)));
  expect(tiling.best).toEqual([1, 1]);
});

test('a tile grows no further once it covers its domain', () => {
  const calls = settle(
    createTiling(choiceOf({ domain: [10], config: { TILE_X: 1 } })),
    ([x, y]) => 1 / (x * y),
  );
  expect([...new Set(calls.map(String))]).toEqual(['1,1', '2,1', '4,1', '8,1', '16,1']);
});

test('while a time is out, calls use the best tile', () => {
  const tiling = createTiling(choiceOf());
  for (const timeMs of [9, 1]) tiling.record(tiling.next(), timeMs);
  expect([tiling.next(), tiling.next(), tiling.next()]).toEqual([
    [1, 1],
    [2, 2],
    [2, 2],
  ]);
  tiling.record([1, 1], 0.5);
  expect(tiling.best).toEqual([1, 1]);
});

test('one slow call does not hide a better tile', () => {
  const tiling = createTiling(choiceOf());
  const spoilt = [1.2];
  settle(tiling, (tile) => (String(tile) === '4,2' ? (spoilt.pop() ?? 0.8) : bowlAt(2, 2)(tile)));
  expect(tiling.best).toEqual([4, 2]);
});

test('the state outlives a restart, for each kernel and size', () => {
  const store = memoryStore();
  const [small, large] = [64, 4096].map((side) => createTiling(choiceOf({ domain: [side, side] }), store));
  settle(small, bowlAt(1, 4));
  settle(large, bowlAt(16, 2));
  const restarted = (more) => createTiling(choiceOf(more), store);
  expect(restarted({ domain: [64, 64] })).toMatchObject({ settled: true, best: [1, 4] });
  expect(restarted({ domain: [3000, 3000], size: 'nearest' })).toMatchObject({
    settled: false,
    best: [16, 2],
  });
  expect(restarted({ domain: [3000, 3000] }).best).toEqual([2, 2]);
  expect(restarted({ domain: [64, 64], source: 'changed' })).toMatchObject({ settled: false, best: [2, 2] });
});

test('damaged state is passed over', () => {
  const store = { read: () => '0123456789abcdef 64 64 0 0 1 1\n\0garbage', write() {} };
  expect(createTiling(choiceOf({ size: 'nearest' }), store).best).toEqual([2, 2]);
});

test('a plan that is not tiled is refused', () => {
  expect(() => createTiling({ ...choiceOf(), plan: { programs: [], steps: [{}] } })).toThrow(
    /lacks "tiling: coalesced"/,
  );
});
