import { expect, test } from 'vitest';
import { inOrderOfNeed, keepingTurn } from './turns.ts';

const claimsOf = (...priorities) =>
  priorities.map((priority, id) => ({ searchId: id, sweepId: id, priority }));

/** Who gets each of so many equal turns, where only the last 30 are remembered. */
function simulate(claims, turns, past = []) {
  const order = [...past];
  for (let turn = 0; turn < turns; turn++) {
    const used = new Map();
    for (const id of order.slice(-30)) used.set(id, (used.get(id) ?? 0) + 1);
    order.push(inOrderOfNeed(claims, used)[0].sweepId);
  }
  return order.slice(past.length);
}
const count = (order, id) => order.filter((each) => each === id).length;

test('a sweep of high priority goes first and gets about four times the device time of a normal one', () => {
  const order = simulate(claimsOf('normal', 'high'), 3000);
  expect(order[0]).toBe(1);
  expect(count(order, 1) / count(order, 0)).toBeGreaterThan(3.4);
  expect(count(order, 1) / count(order, 0)).toBeLessThan(4.6);
});

test('a new sweep of low priority starts at once beside an urgent one, and keeps getting turns', () => {
  const order = simulate(claimsOf('urgent', 'low'), 310, Array(1000).fill(0));
  expect(order[0]).toBe(1);
  expect(count(order, 1)).toBe(10);
});

test('a device keeps its sweep for the turn, except from one of a higher priority', () => {
  const first = (...priorities) => keepingTurn(claimsOf(...priorities), 1)[0].sweepId;
  expect([first('normal', 'normal'), first('low', 'normal'), first('high', 'normal')]).toEqual([1, 1, 0]);
});
