import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strategyNames } from '@tunefarm/search';
import { afterAll, expect, test } from 'vitest';
import { createProgram } from '../../apps/cli/src/program/index.ts';
import { casePath, cliJson, runCli } from '../support/cli.ts';
import { freePort, scratchDirectory } from '../support/processes.ts';

const scratch = scratchDirectory();
afterAll(() => scratch.remove());

function write(name, content) {
  writeFileSync(join(scratch.path, name), content);
  return join(scratch.path, name);
}

function helpOf(command) {
  let help = '';
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  return help;
}

test('every command has help with an example, and tune names every strategy', () => {
  const { commands } = createProgram();
  for (const command of commands)
    expect(helpOf(command)).toMatch(new RegExp(`Examples?:\\n  tunefarm ${command.name()}`));
  for (const name of strategyNames)
    expect(helpOf(commands.find((command) => command.name() === 'tune'))).toContain(name);
});

test('kernels lists each family with its presets', async () => {
  expect(await cliJson(['kernels'])).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ name: 'gemm/tiled', operation: 'gemm' }),
      expect.objectContaining({
        name: 'conv2d/beast',
        presets: expect.arrayContaining(['alexnet-l1', 'alexnet-l5']),
      }),
    ]),
  );
});

test('space counts 10 valid configs of 10^12, and the funnel adds up', async () => {
  const { cartesian, valid, buildMs, constraints } = await cliJson(['space', casePath('sparse.yaml')]);
  expect([cartesian, valid]).toEqual([1e12, 10]);
  expect(buildMs).toBeGreaterThan(0);
  expect(constraints[0]).toMatchObject({ text: 'A == B', pruned: 9e11 });
  expect(constraints.reduce((sum, { pruned }) => sum + pruned, 0)).toBe(1e12 - 10);
});

test('space sees the problem and the device', async () => {
  const matmul = casePath('matmul.yaml');
  expect((await cliJson(['space', matmul])).valid).toBe(48);
  expect((await cliJson(['space', matmul, '--problem', 'n=4'])).valid).toBe(6);
  const device = write('device.json', '\ufeff{ "maxWorkGroupSize": "8" }');
  expect((await cliJson(['space', matmul, '--device', device])).valid).toBe(24);
});

test('init writes a spec that space reads, and never replaces one unasked', async () => {
  const source = join(scratch.path, 'été kernel.cl');
  copyFileSync(casePath('matmul.cl'), source);
  expect((await runCli(['init', source])).status).toBe(0);
  const spec = join(scratch.path, 'été kernel.yaml');
  expect((await cliJson(['space', spec])).valid).toBeGreaterThan(1);
  writeFileSync(spec, 'mine');
  expect(await runCli(['init', source])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--force'),
  });
  expect(readFileSync(spec, 'utf8')).toBe('mine');
});

test.each([
  [['tune', 'gem'], 'Did you mean "gemm"?'],
  [['tune', 'gemm', '--budget', '0'], 'from 1 to'],
  [['tune', 'gemm', '--time', '5 parsecs'], 'such as 500ms'],
  [['tune', 'gemm', '--problem', 'm=-1'], 'm'],
  [['tune', 'gemm', '--strategy', 'tabuu'], 'Did you mean "tabu"?'],
  [['tune', 'gemm', '--devices', 'vendor'], 'Expected KEY=VALUE'],
  [['tune', 'missing.yaml'], 'there is no such file'],
  [['tune', casePath('matmul.cl')], 'tunefarm init'],
  [['tune', casePath('matmul.yaml'), '--problem', 'size=3'], 'size'],
])('%j is refused before any farm starts', async (args, cause) => {
  const data = join(scratch.path, 'untouched');
  const { status, stdout, stderr } = await runCli([...args, '--data', data]);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(existsSync(data)).toBe(false);
});

test('a farm that is not there, or has no token, is named', async () => {
  const url = `http://127.0.0.1:${await freePort()}`;
  expect(await runCli(['sweeps', '--url', url])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('TUNEFARM_TOKEN'),
  });
  expect(await runCli(['sweeps'], { TUNEFARM_URL: url, TUNEFARM_TOKEN: 'x' })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`Cannot reach a farm at ${url}: connect ECONNREFUSED`),
  });
});

test('doctor lists each library that fails, and says how to mend it', async () => {
  const env = { TUNEFARM_OPENCL_LIBRARY: join(scratch.path, 'libmissing.so') };
  const { status, stdout } = await runCli(['doctor', '--data', scratch.path], env);
  expect(status).toBe(1);
  expect(stdout).toMatch(/failed +OpenCL.*libmissing\.so.*pocl-opencl-icd/s);
});
