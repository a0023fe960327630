import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createOutbox } from './outbox.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

test('items go together after a second, or at a flush, in order and in bounded groups', async () => {
  const sent = [];
  const outbox = createOutbox(async (items) => void sent.push(items), vi.fn());
  outbox.add('a');
  outbox.add('b');
  await vi.advanceTimersByTimeAsync(1000);
  expect(sent).toEqual([['a', 'b']]);
  const many = [...Array(40).keys()];
  for (const item of many) outbox.add(item);
  await outbox.flush();
  expect(sent.slice(1)).toEqual([many.slice(0, 32), many.slice(32)]);
});

test('a failure is announced at once, and fails the flush', async () => {
  const onFailure = vi.fn();
  const outbox = createOutbox(() => Promise.reject(new Error('refused')), onFailure);
  outbox.add('a');
  await vi.advanceTimersByTimeAsync(1000);
  expect(onFailure).toHaveBeenCalledOnce();
  await expect(outbox.flush()).rejects.toThrow('refused');
});
