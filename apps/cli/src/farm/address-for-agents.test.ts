import { expect, test } from 'vitest';
import { addressForAgents } from './address-for-agents.ts';

const local = 'http://127.0.0.1:7411';

test("a farm that lets other machines in goes by its machine's name", () => {
  expect(addressForAgents(local, { loopbackOnly: false, machine: 'lab' }).url).toBe('http://lab:7411');
});

test.each([
  [local, { loopbackOnly: true, machine: 'lab' }, /--host 0.0.0.0/],
  [local, { loopbackOnly: false }, /network name/],
  ['https://[::1]:7411', { loopbackOnly: false, machine: 'lab' }, /network name/],
])('%s stays, with advice, for %j', (url, reach, advice) => {
  expect(addressForAgents(url, reach)).toEqual({ url, advice: expect.stringMatching(advice) });
});

test('a network name needs no advice', () => {
  const url = 'http://localhost-lab:7411';
  expect(addressForAgents(url, { loopbackOnly: false, machine: 'lab' })).toEqual({ url });
});
