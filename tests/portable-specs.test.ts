import { execFile, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { readSpec } from '@tunefarm/formats';
import { checkSpec, specOperation, withSpirv } from '@tunefarm/kernels';
import { programText } from '@tunefarm/plan';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { filesBeside, memoryFiles } from '../packages/formats/src/files.test-support.ts';
import { root } from '../scripts/workspace.mjs';
import { buildEntry } from './support/built.ts';
import { casePath } from './support/cli.ts';
import { openPlanDevice } from './support/plan-device.ts';
import { scratchDirectory } from './support/processes.ts';

function open(entry, readFile = filesBeside(entry)) {
  const { spec, warnings } = readSpec(entry, readFile);
  expect(warnings).toEqual([]);
  checkSpec(spec, {});
  const operation = specOperation(JSON.parse(JSON.stringify(spec)));
  const [family] = operation.families;
  const problem = operation.completeProblem({});
  const plan = (target, changes = {}) =>
    family.plan(problem, { ...family.defaultConfig(problem), ...changes }, target);
  return { family, plan, workload: (api) => operation.workload(problem, api) };
}

const everything = casePath('portable/everything.yaml');

/** What item i of everything.mgpu must write. */
function valuesOf(i) {
  const { sin, cos, tan, asin, acos, atan, atan2, exp, log, log2, tanh, min, max, sqrt } = Math;
  const [column, row, x] = [i % 8, i >> 3, (i + 1) / 32];
  return [
    (column >> 2) * 100 + 22,
    column % 4 < 2 ? 1 : 0,
    (1 - row) * 8 + (column ^ 3),
    16,
    -3,
    Math.trunc(-2.75 - x) - 3,
    2,
    0.5,
    2 * x + min(max(i, 2), 5) + min(x, 0.25) + max(3, i),
    2 + x * x + (2 * x + 1) + 0.5 + min(x, 0.125) + 1.5,
    -1 + 1 - 1 + 2 + 1 / sqrt(x) + 1 + 2 * x,
    exp(x) + 2 ** x + log(x) + log2(x) + tanh(x),
    sin(x) + cos(x) + tan(x) + asin(x) + acos(x) + atan(x) + atan2(x, -1),
    2 + 4.5 + 4 + 4.5 + 3 * 1.5 - 4.5,
    (i % 2 === 0 ? 24 : 30) * 2 + 1,
  ];
}

describe('on a device', () => {
  let runner;
  beforeAll(async () => {
    runner = await buildEntry('runner');
  });
  afterAll(() => runner?.remove());

  async function deviceFor(api) {
    const device = await openPlanDevice({ command: process.execPath, args: [runner.path], api });
    onTestFinished(() => device.close());
    return device;
  }

  test.each(['opencl', 'vulkan'])('every portable construct gives the right values with %s', async (api) => {
    const { plan, workload } = open(everything);
    const loaded = await (await deviceFor(api)).load(plan(api), workload(api).fills);
    await loaded.run();
    const expected = Array.from({ length: 16 }, (_, i) => valuesOf(i)).flat();
    expect([...(await loaded.read('values'))]).toEqual(expected.map((value) => expect.closeTo(value, 2)));
    expect([...(await loaded.read('total'))]).toEqual([1120]);
    expect([...(await loaded.read('output'))]).toEqual(Array(32).fill(12.5));
  });

  test('a plain shader takes its bindings and push constants', async () => {
    const { plan } = open(join(root, 'examples/shader/saxpy.yaml'));
    const fills = { y: { kind: 'constant', value: 1 }, x: { kind: 'constant', value: 2 } };
    const loaded = await (await deviceFor('vulkan')).load(plan(undefined, { WG: 64, PER_ITEM: 8 }), fills);
    await loaded.run();
    expect(new Set(await loaded.read('y'))).toEqual(new Set([6]));
  });
});

test.skipIf(spawnSync('nvcc', ['--version']).error)(
  'every portable construct compiles as CUDA, with no doubles',
  async () => {
    const scratch = scratchDirectory();
    onTestFinished(scratch.remove);
    const path = join(scratch.path, 'everything.cu');
    writeFileSync(path, programText(open(everything).plan('cuda').programs[0]));
    await promisify(execFile)('nvcc', ['--ptx', '-o', `${path}.ptx`, path]);
    const ptx = readFileSync(`${path}.ptx`, 'utf8');
    expect(ptx).toContain('.entry everything_kernel(');
    expect(ptx).toMatch(/(atom|red)\.shared\.add/);
    expect(ptx).not.toContain('cvt.f64.f32');
  },
);

describe('a spec with sources in several languages', () => {
  const portable = (body) =>
    `#pragma metagpu tuning_knobs\n{ int n, WG; }\n#pragma metagpu data_layout\n{ out float y[]; }\n#pragma metagpu kernel_body\n{\n${body}\n}\n`;
  const files = {
    'k.mgpu': portable('y[global_id(0)] = float(n);'),
    'k.cl': 'kernel void k(global float *y) { int n = 64; y[get_global_id(0)] = n; }',
    'k.comp': '// first\n#version 450\n#include "head.h"\nvoid main() { y[gl_GlobalInvocationID.x] = 64.0; }',
    'head.h': 'layout(local_size_x = WG) in;\nlayout(binding = 0) buffer Y { float y[]; };',
  };
  const launch = 'launch: { global: [n], local: [WG] }';
  function openWith(keys, changed = {}) {
    const spec = `problem: { n: 64 }\nparameters: { WG: [8, 16, 24] }\narguments: [{ name: y, type: float, size: n, output: true }]\n${keys}`;
    return open('dir/k.yaml', memoryFiles({ ...files, ...changed, 'k.yaml': spec }));
  }
  const pair = (own, reference, changed) =>
    openWith(`source: ${own}\n${launch}\nreference: { source: ${reference}, kernel: k, ${launch} }`, changed);

  test.each([
    ['k.mgpu', 'k.mgpu', ['opencl', 'vulkan', 'cuda']],
    ['k.mgpu', 'k.cl', ['opencl']],
    ['k.mgpu', 'k.comp', ['vulkan']],
    ['k.comp', 'k.mgpu', ['vulkan']],
  ])('%s checked by %s is for %j', (own, reference, targets) => {
    const { family, plan, workload } = pair(own, reference);
    expect(family.targets).toEqual(targets);
    expect([plan().api, workload().reference.plan.api]).toEqual([targets[0], targets[0]]);
  });

  test('is refused where no API takes them all', () => {
    expect(() => pair('k.comp', 'k.cl')).toThrow(/^dir\/k.yaml:6:22: k.comp is GLSL and k.cl is OpenCL C/);
    expect(() => pair('k.mgpu', 'k.cl').plan('cuda')).toThrow('cannot be written for CUDA');
  });

  test("does not define one source's problem knobs for another", () => {
    const { plan, workload } = pair('k.mgpu', 'k.cl');
    expect(plan().programs[0].defines).toEqual({ n: '64', WG: '8' });
    expect(workload().reference.plan.programs[0].defines).toEqual({});
  });

  test('has a shader for each group size, and one OpenCL program', () => {
    const steps = `steps: [{ ${launch} }, { launch: { global: [n], local: [4] } }, { ${launch} }]`;
    const { plan } = openWith(`source: k.mgpu\n${steps}\nreference: { config: { WG: 8 } }`);
    expect(plan('opencl').steps.map(({ program }) => program)).toEqual([0, 0, 0]);
    expect(plan('vulkan').steps.map(({ program }) => program)).toEqual([0, 1, 0]);
    expect(plan('vulkan').programs[1].source).toContain('local_size_x = 4,');
    expect(() => plan('cuda', { WG: 24 })).toThrow(/local size 24 does not divide the global size 64/);
  });

  test.each([
    ['if (n) y[0] = 1.0;', /^dir\/k.mgpu:7:1: with WG=8, .*A condition must be a bool/],
    ['\nint i = 1.5;', /^dir\/k.mgpu:8:1: .*Write a cast/],
    ['y[0] = abs(y[1]);', /^dir\/k.mgpu:7:1: .*For floats, use fabs/],
    ['y[0] = M_PI;', /^dir\/k.mgpu:7:1: .*'M_PI' : undeclared/],
  ])('refuses %j, which only GLSL rejects, even beside OpenCL C', (body, message) => {
    expect(() => pair('k.mgpu', 'k.cl', { 'k.mgpu': portable(body) })).toThrow(message);
  });

  test("keeps the files and lines of a shader's errors", () => {
    const changed = (name, from, to) => ({ [name]: files[name].replace(from, to) });
    expect(() => pair('k.comp', 'k.mgpu', changed('head.h', 'float', 'flaot'))).toThrow(/^dir\/head.h:2:1: /);
    expect(() => pair('k.mgpu', 'k.comp', changed('k.comp', '64.0', 'n'))).toThrow(/^dir\/k.comp:4:1: .*'n'/);
    const { plan } = pair('k.comp', 'k.mgpu', changed('k.comp', '64.0', '\n#if WG > 8\nz +\n#endif\n1.0'));
    expect(() => withSpirv(plan('vulkan', { WG: 16 }))).toThrow(/^k.comp:6: 'z'/);
  });
});
