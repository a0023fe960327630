// A spec must not make the coordinator, or a driver's compiler, read a file that was not uploaded.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSpec } from '@tunefarm/formats';
import { specOperation } from '@tunefarm/kernels';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { buildEntry } from '../support/built.ts';
import { startServices } from '../support/farm.ts';
import { openPlanDevice } from '../support/plan-device.ts';
import { scratchDirectory } from '../support/processes.ts';
import { enrolScripted, okResult, specFiles } from '../support/scripted-agent.ts';

const scratch = scratchDirectory();
const outside = join(scratch.path, 'outside.h');
writeFileSync(outside, '#error the_outside_file_was_read\n');

let services;
let farm;
let entry;
let device;
beforeAll(async () => {
  [services, entry] = await Promise.all([startServices(), buildEntry('runner')]);
  farm = await services.startFarm();
  device = await openPlanDevice({ command: process.execPath, args: [entry.path] });
  await enrolScripted(farm);
});
afterAll(async () => {
  await Promise.all([services.stop(), device.close()]);
  entry.remove();
  scratch.remove();
});

const create = async (files) => farm.api.sweeps.create.mutate({ kernel: await farm.upload(files) });

test.each([
  ['a source', specFiles({ V: [1] }, { source: outside }), 'was not found'],
  [
    'a source above the spec',
    specFiles({ V: [1] }, { source: `../../../../../../..${outside}` }),
    'was not found',
  ],
  ['an include', specFiles({ V: [1] }, {}, `#include "${outside}"\n`), 'was not found'],
  [
    'an include directory',
    specFiles({ V: [1] }, { options: [`-I${scratch.path}`] }, '#include <outside.h>\n'),
    'was not found',
  ],
  ['a reference file', specFiles({ V: [1] }, { reference: { files: { out: outside } } }), 'was not found'],
  ['a build option', specFiles({ V: [1] }, { options: [`-include ${outside}`] }), 'is not allowed'],
])('the coordinator refuses %s that was not uploaded', async (_what, files, message) => {
  await expect(create(files)).rejects.toThrow(message);
});

test('an option that only some configs have is refused for those, and never sent', async () => {
  const options = [{ option: `-include ${outside}`, if: 'V == 2' }];
  const { id } = await create(specFiles({ V: [1, 2] }, { options }));
  const sweep = await (await enrolScripted(farm)).serve(id, (plan) => {
    expect(JSON.stringify(plan)).not.toContain(outside);
    return okResult(1);
  });
  expect(sweep.searches[0].counts).toEqual({ ok: 1, 'launch-error': 1 });
});

test.each([
  '#include_next',
  '#import',
  '%:include',
  '/**/ %: /* \n */ inc\\\nlude',
  '??=include',
  '#\0include',
])('the compiler does not follow %j, though it would', async (directive) => {
  const line = `${directive} "${outside}"\n`;
  const buildLog = (plan) =>
    device.load(plan, {}).then(
      () => '',
      ({ message }) => message,
    );
  const planOf = (comment) => {
    const files = specFiles({ V: [1] }, {}, comment);
    const operation = specOperation(
      readSpec('scale.json', (path) => files[path] && Buffer.from(files[path])).spec,
    );
    return operation.families[0].plan(operation.defaultProblems[0], { V: 1 });
  };
  const plain = planOf('');
  const unguarded = {
    ...plain,
    programs: [{ ...plain.programs[0], source: line + plain.programs[0].source }],
  };
  if (!directive.includes('\0')) expect(await buildLog(unguarded)).toContain('the_outside_file_was_read');
  const log = await Promise.resolve(line)
    .then(planOf)
    .then(buildLog, ({ message }) => message);
  expect(log).not.toBe('');
  expect(log).not.toContain('the_outside_file_was_read');
});
