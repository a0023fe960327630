import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parseTar } from 'nanotar';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../tests/support/browser.ts';
import { scratchDirectory } from '../../tests/support/processes.ts';
import { root } from '../workspace.mjs';
import { fromGit, fromTarball, type Installation, run } from './ways.ts';

describe.each([
  ['the tarball', fromTarball],
  ['a git URL', fromGit],
])('installed from %s', (_name, install) => {
  const scratch = scratchDirectory();
  let installed: Installation;

  beforeAll(async () => {
    installed = await install(scratch.path);
    cpSync(join(root, 'examples', 'saxpy'), installed.home, { recursive: true });
  });
  afterAll(async () => {
    await run(scratch.path, 'chmod', ['-R', 'u+w', '.']);
    scratch.remove();
  });

  async function tunefarm(line: string): Promise<string> {
    const { status, stdout, stderr } = await installed.start(...line.split(' ')).ended;
    expect(status, stderr).toBe(0);
    return stdout;
  }

  test('it holds the build and the licences, and no sources', () => {
    const files = readdirSync(installed.packageFolder, { recursive: true, encoding: 'utf8' });
    const own = files.filter((path) => !path.startsWith('node_modules'));
    const expected =
      /^(LICENSE|README\.md|package\.json|apps(\/cli|\/web)?)$|^apps\/(cli\/(bin|dist)|web\/out)\b/;
    expect(own.filter((path) => !expected.test(path) || /\.(tsx?|map)$/.test(path))).toEqual([]);
    const read = (path: string) => readFileSync(join(installed.packageFolder, path), 'utf8');
    expect(read('LICENSE')).toContain('MIT License');
    const notices = read('apps/cli/dist/THIRD-PARTY-NOTICES.txt');
    for (const name of ['fastify', 'bullmq', '@prisma/client', 'react', 'echarts'])
      expect(notices).toMatch(new RegExp(`^${name} \\d`, 'm'));
  });

  test('it finds the WebAssembly of the linter and of the shader compiler', async () => {
    const kernel = 'kernel void f(global int *x) { if (get_local_id(0) == 0) barrier(CLK_LOCAL_MEM_FENCE); }';
    writeFileSync(join(installed.home, 'divergent.cl'), kernel);
    const { stdout, stderr } = await installed.start('lint', 'divergent.cl').ended;
    expect(stdout, stderr).toContain('barrier');
    const { resolve } = createRequire(join(installed.packageFolder, 'apps/cli/dist/planner.mjs'));
    expect(resolve('@webgpu/glslang')).toContain(scratch.path);
  });

  test('it starts a farm, tunes a spec, shows it, and hands out a bundle and the slim agent', async () => {
    const up = installed.start('up', '--port', '0', '--no-demo', '--no-probes');
    onTestFinished(() => void up.stop());
    const [, signInLink, url] = await up.printed(/Sign in: ((http:\/\/[^/]+)\/\S+)\n/);

    const { models } = JSON.parse(await tunefarm('tune saxpy.yaml --devices api=opencl --budget 3 --json'));
    expect(models[0]).toMatchObject({ counts: { ok: 3 }, best: { verified: true } });
    await tunefarm('export --out saxpy-kernels.h');
    expect(readFileSync(join(installed.home, 'saxpy-kernels.h'), 'utf8')).toContain('saxpy_kernels_bundle');

    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    page.setDefaultTimeout(90_000);
    const complaints: string[] = [];
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('response', (response) => response.status() === 404 && complaints.push(response.url()));
    await page.goto(signInLink!);
    await page.getByRole('link', { name: /saxpy/ }).first().click();
    await page.getByText('PER_ITEM').first().waitFor();
    expect(complaints).toEqual([]);
    await page.close();

    const { token } = JSON.parse(await tunefarm('token create --role agent --json'));
    const agent = await fetch(`${url}/agent/package/linux-arm64`, {
      headers: { authorization: `Bearer ${token}` },
    });
    const names = parseTar(gunzipSync(await agent.arrayBuffer())).map(({ name }) => name);
    for (const file of ['agent.mjs', 'runner.mjs', 'koffi/index.js', 'koffi.node', 'THIRD-PARTY-NOTICES.txt'])
      expect(names).toContainEqual(expect.stringContaining(file));

    expect((await up.stop()).status).toBe(0);
  });
});
