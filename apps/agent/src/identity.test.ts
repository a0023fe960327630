import { expect, onTestFinished, test } from 'vitest';
import { scratchDirectory } from '../../../tests/support/processes.ts';
import { claimIdentity } from './identity.ts';

test("an identity outlasts any change in the list of its farm's coordinators, and is no other farm's", () => {
  const scratch = scratchDirectory();
  onTestFinished(scratch.remove);
  function secretFor(...names) {
    const { secret, release } = claimIdentity(scratch.path, names);
    release();
    return secret;
  }
  const first = secretFor('b');
  expect([secretFor('a', 'b'), secretFor('b', 'a'), secretFor('a'), secretFor('c', 'a')]).toEqual(
    Array(4).fill(first),
  );
  expect(secretFor('elsewhere')).not.toBe(first);
});
