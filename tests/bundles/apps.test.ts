// From the built command to apps that run what it exported, on a real driver.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBundle } from '@tunefarm/bundle';
import { checksumOf } from '@tunefarm/bundle/writing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { npyFile } from '../../packages/formats/src/files.test-support.ts';
import { root } from '../../scripts/workspace.mjs';
import { cliJson, runCli, startUp } from '../support/cli.ts';
import { copyClusterTo } from '../support/cluster.ts';
import { scratchDirectory, until } from '../support/processes.ts';
import { specFiles } from '../support/scripted-agent.ts';
import { run } from './compile.ts';
import { buildExampleApps } from './example-apps.ts';

const scratch = scratchDirectory();
const inScratch = (...path) => join(scratch.path, ...path);
const farm = ['--data', inScratch('farm')];
const heat = join(root, 'examples', 'heat', 'heat.yaml');
let up;
let apps;

beforeAll(async () => {
  up = await startUp(await copyClusterTo(inScratch('farm')));
  await until(async () => (await up.admin.call((api) => api.devices.list.query())).length > 0);
  const sweeps = [
    await cliJson(['tune', 'gemm', '--problem', 'm=64,n=64,k=64', '--config', 'PACK_B=true', ...farm]),
    await cliJson([
      'tune',
      heat,
      '--problem',
      'width=64,height=64',
      '--config',
      'TILE_X=2,TILE_Y=4',
      ...farm,
    ]),
  ];
  apps = await buildExampleApps(
    scratch.path,
    sweeps.map(({ sweep }) => sweep),
    farm,
  );
}, 300_000);
afterAll(async () => {
  await up?.stop();
  scratch.remove();
});

describe.each(['C', 'Node'])('the %s app', (language) => {
  test('runs both winners, and compiles them only once', async () => {
    const lines = (cached) => [
      expect.stringMatching(/^gemm: exact match, tuned size, .* \(the farm: /),
      expect.stringMatching(/^heat: exact match, tuned size, .* \(the farm: /),
      `Both are right. Programs from the cache: ${cached}.`,
    ];
    expect((await apps[language](64, 64, 3)).trim().split('\n')).toEqual(lines(0));
    expect((await apps[language](64, 64, 3)).trim().split('\n')).toEqual(lines(2));
  });

  test('is right at untuned sizes, while it adapts, and with its cache damaged', async () => {
    const folder = language === 'C' ? inScratch('c') : inScratch('node', 'tunefarm');
    for (const name of readdirSync(folder).filter((each) => each.endsWith('.bin'))) {
      writeFileSync(join(folder, name), readFileSync(join(folder, name)).fill(7, 100, 200));
    }
    expect(await apps[language](61, 50, 20)).toMatch(
      /^gemm: default match, guarded size.*\nheat: exact match, nearest size.*\nheat: adapted .*\nBoth are right.* 0\.\n$/,
    );
    expect(readdirSync(folder).filter((name) => name.endsWith('.tiles'))).toHaveLength(1);
  });
});

test("the npm package's types know the bundle's operations", async () => {
  const code = `import { bundle, createTiling, lookup } from 'example-kernels';
import { openDevice } from 'example-kernels/run';
const device = openDevice();
const choice = lookup(bundle, device.info, 'heat', { width: 64 });
await (await device.prepare(choice.plan, createTiling(choice, device.store))).run({ next: new Float32Array(1), rate: 1 });
lookup(bundle, device.info, 'gem');
lookup(bundle, device.info, 'gemm', { width: 64 });
`;
  writeFileSync(inScratch('node', 'typed.ts'), code);
  const tsc = [
    join(root, 'node_modules/typescript/bin/tsc'),
    '--strict',
    '--noEmit',
    '--module',
    'nodenext',
    '--pretty',
    'false',
    'typed.ts',
  ];
  const { message } = await run(inScratch('node'), process.execPath, tsc).catch((error) => error);
  expect(message.match(/^\S+\(\d+/gm)).toEqual(['typed.ts(6', 'typed.ts(7']);
});

test("check runs a bundle's own plans on a farm that never saw them", async () => {
  const reference = { files: { out: 'out.npy' } };
  const files = {
    ...specFiles({ V: [1] }, { reference }),
    'out.npy': npyFile('<f4', [64], new Float32Array(64).fill(1)),
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(inScratch(name), content);
  const [spec, path] = [inScratch('scale.json'), inScratch('scale bundle.json')];
  await cliJson(['tune', spec, '--out', path, '--data', await copyClusterTo(inScratch('elsewhere'))]);
  const check = (...args) => runCli(['check', path, '--tolerance', '1000000%', ...farm, ...args]);
  expect(await check()).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Give its spec with --spec'),
  });
  expect(await check('--spec', spec)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('The bundle holds.'),
  });

  const bundle = readBundle(readFileSync(path));
  bundle.operations[0].problems[0].variants[0].plan.steps[0].global = [60];
  writeFileSync(path, JSON.stringify(bundle));
  expect(await check()).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('its checksum does not match'),
  });
  writeFileSync(path, JSON.stringify({ ...bundle, checksum: checksumOf(bundle) }));
  expect(await check()).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/wrong-result.*out\[60\]/s),
  });
});

test('tune --out refuses, before it tunes, what it could not write afterwards', async () => {
  const files = specFiles({ V: [1] }, { reference: undefined, source: 'bare.cl' });
  writeFileSync(inScratch('bare.json'), files['scale.json']);
  writeFileSync(inScratch('bare.cl'), files['scale.cl']);
  for (const [args, reason] of [
    [['gemm', '--out', inScratch('no', 'such.json')], 'its folder does not exist'],
    [['gemm', '--out', '/dev/null'], 'not a regular file'],
    [[inScratch('bare.json'), '--out', inScratch('out.json')], '--allow-unverified'],
    [
      [inScratch('bare.json'), '--out', inScratch('bare.json'), '--allow-unverified'],
      'would replace the spec',
    ],
  ]) {
    expect(await runCli(['tune', ...args, '--data', inScratch('unused')])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(reason),
    });
  }
  expect(existsSync(inScratch('unused'))).toBe(false);
});
