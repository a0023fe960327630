// The manual's examples. "Docs" in CONTRIBUTING.md says which run, and which are only parsed.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { findKernel, operations, parseProblem, withSpirv } from '@tunefarm/kernels';
import { deviceScope, formatValues } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { root } from '../scripts/workspace.mjs';
import { expectationOf, faultsOf } from './conformance/checks.ts';
import { procedurePurposes, routePurposes } from './docs/api-purposes.ts';
import { apiReference, servedNames } from './docs/api-reference.ts';
import { cliReference } from './docs/cli-reference.ts';
import { checkCommandLine, commandLinesOf, isOurs, unknownWordsOf } from './docs/command-lines.ts';
import { loadExampleFamily } from './docs/example-family.ts';
import { anchorsOf, codeSpansOf, linksOf, pages, readPage } from './docs/pages.ts';
import { loadBlock } from './docs/specs.ts';
import { walkThrough } from './docs/walk-through.ts';
import { buildEntry } from './support/built.ts';
import { startUp } from './support/cli.ts';
import { openPlanDevice } from './support/plan-device.ts';
import { scratchDirectory } from './support/processes.ts';

const scratch = scratchDirectory();
afterAll(scratch.remove);

describe.each(pages)('$path', (page) => {
  test('links to files and headings that exist', () => {
    const broken = linksOf(page).filter((link) => {
      const [file, anchor] = link.split('#');
      const path = file ? join(dirname(page.path), file) : page.path;
      return !existsSync(join(root, path)) || (anchor && !anchorsOf(readPage(path)).includes(anchor));
    });
    expect(broken).toEqual([]);
  });

  test('mentions files, commands and flags that exist', () => {
    const spans = codeSpansOf(page);
    expect(spans.filter((span) => isOurs(span) && !existsSync(join(root, span)))).toEqual([]);
    expect(spans.filter((span) => /^(npx )?tunefarm /.test(span)).flatMap(unknownWordsOf)).toEqual([]);
  });

  test.each(page.blocks.flatMap(commandLinesOf))('tunefarm %s', async (line) => {
    await expect(checkCommandLine(line)).resolves.toBeUndefined();
  });

  test.each(page.blocks.filter(({ language }) => /^(yaml|json)$/.test(language)))('loads $text', (block) => {
    expect(() => loadBlock(page, block)).not.toThrow();
  });
});

test('the README lists every page', () => {
  const manual = pages.map(({ path }) => path).filter((path) => path.startsWith('docs/'));
  expect(linksOf(readPage('README.md'))).toEqual(expect.arrayContaining(manual));
});

test('the page on built-in kernels names every family', () => {
  const families = operations.flatMap((operation) => operation.families.map(({ name }) => name));
  expect(codeSpansOf(readPage('docs/kernels.md'))).toEqual(expect.arrayContaining(families));
});

describe('the checks', () => {
  test('find each command in a block', () => {
    const text = '$ npx tunefarm init a.cl && tunefarm tune \\\n a.yaml # why\nA=1 tunefarm sweeps | head\n';
    const lines = commandLinesOf({ language: 'sh', runs: false, text });
    expect(lines).toEqual(['init a.cl', 'tune   a.yaml', 'sweeps']);
  });

  test.each([
    ['tune gemm --budgt 3', /unknown option/],
    ['tune gem', /no built-in kernel/],
    ['tune conv2d --problem alexnet-l9', /no preset/],
    ['tune gemm/tiled --config adreno,M_DIM=7777', /admits/],
    ['space examples/saxpy/none.yaml', /There is no/],
  ])('refuse tunefarm %s', async (line, message) => {
    await expect(checkCommandLine(line)).rejects.toThrow(message);
  });
});

test('the example family is right on a device, and is written for the other targets', async () => {
  const family = await loadExampleFamily(join(scratch.path, 'family'));
  const { operation } = findKernel('gemm');
  const problem = parseProblem(operation, 'm=32,n=64,k=8');
  const runner = await buildEntry('runner');
  onTestFinished(runner.remove);
  const device = await openPlanDevice({ command: process.execPath, args: [runner.path] });
  onTestFinished(() => device.close());

  const space = buildSpace(family.space(problem), { ...problem, ...deviceScope(device.info) });
  expect(space.size).toBe(22);
  const expectation = expectationOf(operation, problem, family);
  for (const config of [family.defaultConfig(problem), { GROUP: 8, VECTOR: 8 }])
    expect(await faultsOf(device, family.plan(problem, config), expectation), formatValues(config)).toEqual(
      [],
    );

  const config = { GROUP: 4, VECTOR: 4 };
  expect(family.plan(problem, config, 'cuda').programs[0].source).toContain('__global__');
  expect((await withSpirv(family.plan(problem, config, 'vulkan'))).api).toBe('vulkan');
  expect(family.refuses(parseProblem(operation, 'transA=true'))).toMatch(/plain/);
});

test('the CLI reference is up to date', async () => {
  await expect(cliReference()).toMatchFileSnapshot('../docs/cli.md');
});

test('the API reference has a purpose for each procedure and route', async () => {
  const { procedures, routes } = await servedNames();
  expect(Object.keys(procedurePurposes).sort()).toEqual(procedures.sort());
  expect(Object.keys(routePurposes).sort()).toEqual(routes.sort());
});

describe('on a farm', () => {
  let farm;
  beforeAll(async () => {
    farm = await startUp(join(scratch.path, 'farm'), ['--no-demo'], { TUNEFARM_APIS: 'opencl' });
  });
  afterAll(() => farm?.stop());

  test('the API reference is up to date', async () => {
    await expect(await apiReference(farm)).toMatchFileSnapshot('../docs/api.md');
  });

  const endings = {
    'docs/specs.md': [/valid configs of/, /Sweep \d+: http/],
    'docs/bundles.md': [/Node: exact match, c\[0\] is 512/, /C: c\[0\] is 512/, /Published camera@1/],
    'docs/formats.md': [/Wrote 2 of the trials/, /score/i],
    'docs/portable.md': [/\.spv/],
    'docs/api.md': [/"data":\{"id":\d+\}/, /"kernel":"gemm"/],
  };

  test('every walk-through is followed', () => {
    const marked = pages.filter(({ blocks }) => blocks.some(({ runs }) => runs)).map(({ path }) => path);
    expect(marked.sort()).toEqual(Object.keys(endings).sort());
  });

  // One at a time, because a page may export the last sweep to finish.
  test.each(Object.entries(endings))('%s can be followed', async (path, patterns) => {
    const printed = await walkThrough(readPage(path), join(scratch.path, basename(path)), farm);
    for (const pattern of patterns) expect(printed).toMatch(pattern);
  });
});
