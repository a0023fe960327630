import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { measure, meterRig, twice } from '../meter.test-support.ts';

const rig = await meterRig();

test("no spelling of an include brings a file of the agent's into the build log", async () => {
  const path = rig.newPath();
  writeFileSync(path, '#error private words\n');
  const spellings = [
    '#include',
    '  # /* a\n*/ include',
    '#inc\\\nlude',
    '??=include',
    '%:include',
    '#import',
  ];
  const withOption = twice();
  withOption.programs[0].options = [`-D A=1 -include ${path}`];
  const plans = [twice(spellings.map((spelling) => `${spelling} "${path}"`).join('\n')), withOption];
  const [included, optioned, untaken] = await measure(await rig.forTest(), [
    ...plans,
    twice('#if 0\n#include <cuda.h>\n#endif\nout[i] = 2 * in[i];'),
  ]);
  expect(included.buildLog).not.toContain('private words');
  expect(included.message).toContain('only a plain include');
  expect(optioned).toMatchObject({
    outcome: 'compile-error',
    message: expect.stringContaining('"-include"'),
  });
  expect(untaken.outcome).toBe('ok');
});
