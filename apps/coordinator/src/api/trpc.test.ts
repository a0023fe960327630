import { InputError } from '@tunefarm/plan';
import { expect, test, vi } from 'vitest';
import { router, viewerProcedure } from './trpc.ts';

function callerOf(resolver) {
  const procedures = router({
    read: viewerProcedure.query(resolver),
    write: viewerProcedure.mutation(resolver),
  });
  return procedures.createCaller({ token: { role: 'viewer' } });
}

const vanished = new TypeError('Cannot read properties of null');

test('a query that trips over a vanished row is asked again, but only once', async () => {
  expect(await callerOf(vi.fn().mockRejectedValueOnce(vanished).mockResolvedValue('rest')).read()).toBe(
    'rest',
  );
  const broken = vi.fn().mockRejectedValue(vanished);
  await expect(callerOf(broken).read()).rejects.toMatchObject({ code: 'INTERNAL_SERVER_ERROR' });
  expect(broken).toHaveBeenCalledTimes(2);
});

test.each([
  ['write', vanished, 'INTERNAL_SERVER_ERROR'],
  ['read', new InputError('No such family.'), 'BAD_REQUEST'],
])('a %s that fails with %s is not repeated', async (name, error, code) => {
  const resolver = vi.fn().mockRejectedValue(error);
  await expect(callerOf(resolver)[name]()).rejects.toMatchObject({ code });
  expect(resolver).toHaveBeenCalledTimes(1);
});
