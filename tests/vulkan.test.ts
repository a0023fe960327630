// Both APIs through one farm, from the built command. A finding of the validation layers crashes its trial.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lookup, readBundle } from '@tunefarm/bundle';
import { afterAll, expect, test } from 'vitest';
import { openDevice } from '../packages/runner/src/app/index.ts';
import { root } from '../scripts/workspace.mjs';
import { run, strictly } from './bundles/compile.ts';
import { casePath, cliJson, runCli, startUp } from './support/cli.ts';
import { scratchDirectory } from './support/processes.ts';
import { buildFaultLoader, validation } from './support/vulkan.ts';

const scratch = scratchDirectory();
const path = (name) => join(scratch.path, name);
const env = { ...validation, TUNEFARM_APIS: '', TUNEFARM_LANES: '2' };
const data = ['--data', path('farm')];
const up = await startUp(path('farm'), ['--no-demo'], env);
afterAll(async () => {
  await up.stop();
  scratch.remove();
});

const tune = (...args) => cliJson(['tune', ...args, ...data]);
const isVulkan = ({ name }) => name.endsWith('(Vulkan)');

writeFileSync(
  path('scale.comp'),
  `#version 450
layout(local_size_x = WG) in;
layout(binding = 0) buffer Y { float y[]; };
layout(push_constant) uniform Scalars { int n; float factor; };
void main() {
  const int i = int(gl_GlobalInvocationID.x);
#if V == 2
  misspelt = 1;
#endif
  if (i < n + (V == 3 ? 1 : 0)) y[i] *= V == 4 ? 3.0 : factor;
}`,
);
const scale = {
  name: 'scale',
  source: 'scale.comp',
  problem: { n: 1000 },
  parameters: { WG: [64], V: [1, 2, 3, 4] },
  launch: { global: ['n'] },
  arguments: [
    { name: 'y', type: 'float', size: 'n', fill: 'random', output: true },
    { name: 'n', type: 'int', value: 'n' },
    { name: 'factor', type: 'float', value: 2 },
  ],
  reference: { config: { V: 1 } },
};
writeFileSync(path('scale.json'), JSON.stringify(scale));
const gemm = 'm=12,n=24,k=8';
const sweeps = {};

test('one portable source gives verified winners on both, and they are compared', async () => {
  const { models, apis } = await tune(join(root, 'examples', 'portable', 'matmul.yaml'), '--budget', '3');
  expect(models.map(isVulkan).sort()).toEqual([false, true]);
  for (const { counts, best } of models) expect([counts, best.verified]).toEqual([{ ok: 3 }, true]);
  const [opencl, vulkan] = [false, true].map(
    (wanted) => models.find((model) => isVulkan(model) === wanted).best.timeMs,
  );
  expect(apis).toMatchObject([{ ratio: opencl / vulkan }]);
});

test('a plain shader goes only to Vulkan, and each way to be wrong costs one trial', async () => {
  const { sweep, models } = await tune(path('scale.json'));
  sweeps.scale = sweep;
  expect(models.map(isVulkan)).toEqual([true]);
  const trials = models[0].trials.toSorted((a, b) => a.config.V - b.config.V);
  expect(trials.map(({ outcome }) => outcome)).toEqual([
    'ok',
    'compile-error',
    'wrong-result',
    'wrong-result',
  ]);
  expect(trials[1].message).toMatch(/scale\.comp:8: 'misspelt'/);
  expect(models[0].best).toMatchObject({ verified: true, clock: 'event' });
});

test('what a device cannot run is refused at once', async () => {
  for (const [kernel, api, needed] of [
    [casePath('matmul.yaml'), 'vulkan', 'OpenCL'],
    ['conv2d/winograd', 'vulkan', 'OpenCL'],
    [path('scale.json'), 'opencl', 'Vulkan'],
  ]) {
    const { status, stderr } = await runCli(['tune', kernel, '--devices', `api=${api}`, ...data]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(`This needs a device with ${needed}`)]);
  }
});

test("a built-in family starts on Vulkan from OpenCL's results", async () => {
  const first = await tune('gemm/tiled', '--problem', gemm, '--budget', '3', '--devices', 'api=opencl');
  const second = await tune('gemm/tiled', '--problem', gemm, '--budget', '4', '--devices', 'api=vulkan');
  sweeps.gemm = [first.sweep, second.sweep];
  expect(second.models).toMatchObject([{ counts: { ok: 4 }, best: { verified: true } }]);
  expect(second.models[0].sources).toMatchObject([{ name: expect.stringContaining(first.models[0].name) }]);
});

const pattern = (length) => Float32Array.from({ length }, (_, index) => index % 3);
// Each row of b is 0, 1, 2, 0, …, and the first of a adds up to 7.
const products = [0, 7, 14];

test('a bundle gives each API its own plans, and a Node app runs the SPIR-V', async () => {
  const ids = [sweeps.scale, ...sweeps.gemm].map(String);
  await cliJson(['export', ...ids, '--publish', 'lab', '--out', path('lab.json'), ...data]);
  const bundle = readBundle(readFileSync(path('lab.json')));
  const problem = { m: 12, n: 24, k: 8 };
  for (const api of ['opencl', 'vulkan']) {
    const device = openDevice({ api, cacheDirectory: null });
    const { plan, match } = lookup(bundle, device.info, 'gemm', problem);
    expect([match, plan.api, 'spirv' in plan.programs[0]]).toEqual(['exact', api, api === 'vulkan']);
    const stranger = { ...device.info, vendor: 'other', name: 'other', type: 'gpu' };
    expect(lookup(bundle, stranger, 'gemm', problem)).toMatchObject({ match: 'default', plan: { api } });
    const c = new Float32Array(288);
    await (await device.prepare(plan)).run({ a: pattern(96), b: pattern(192), c });
    expect([...c.subarray(0, 3)]).toEqual(products);

    const otherSize = () => lookup(bundle, device.info, 'scale', { n: 70 });
    if (api === 'opencl') expect(otherSize).toThrow('no plan');
    else {
      const y = pattern(70);
      expect(await (await device.prepare(otherSize().plan)).run({ y, factor: 5 })).toBeGreaterThan(0);
      expect(y).toEqual(pattern(70).map((value) => 5 * value));
    }
    await device.close();
  }
  const { stdout } = await runCli(['check', path('lab.json'), '--tolerance', '100000%', ...data]);
  expect(stdout.match(/\bok\b/g), stdout).toHaveLength(3);
});

test('a C app finds its exact device model, and records the plans', async () => {
  await cliJson(['export', 'lab@latest', '--out', path('bundle.h'), ...data]);
  const source = join(root, 'tests', 'bundles', 'vulkan.c');
  await run(scratch.path, 'cc', ['-std=c99', ...strictly, '-I.', source, '-lvulkan', '-lm', '-o', 'app']);
  await run(scratch.path, 'c++', ['-std=c++11', ...strictly, '-I.', '-fsyntax-only', '-x', 'c++', source]);
  expect((await run(scratch.path, './app', [], { ...validation, gemm })).trim().split('\n')).toEqual([
    'The plan needs the buffer "a".',
    'The plan has no scalar "alpha".',
    `exact ${products}`,
    'The plan needs the buffer "y".',
    'exact 0,10,20',
  ]);
});

test("a lost device is opened again and costs no trial, and with no timestamps the host's clock counts", async () => {
  const faults = {
    TUNEFARM_APIS: 'vulkan',
    TUNEFARM_VULKAN_LIBRARY: buildFaultLoader(scratch.path),
    VULKAN_FAULT: 'lose no-clock',
    VULKAN_FAULT_ONCE: path('lost'),
  };
  const { models } = await cliJson(
    ['tune', path('scale.json'), '--config', 'V=1', '--data', path('other')],
    faults,
  );
  expect(readFileSync(path('lost'), 'utf8')).toBe('');
  expect(models).toMatchObject([{ counts: { ok: 1 }, best: { verified: true, clock: 'host' } }]);
});
