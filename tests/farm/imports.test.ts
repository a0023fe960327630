import { gzipSync } from 'node:zlib';
import { hashBytes } from '@tunefarm/plan/hash';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { query, startServices } from '../support/farm.ts';
import { definesOf, enrolScripted, failedResult, okResult, specFiles } from '../support/scripted-agent.ts';

let services;
let farm;
beforeAll(async () => {
  services = await startServices();
});
beforeEach(async () => {
  farm = await services.startFarm();
});
afterEach(() => services.stopFarms());
afterAll(() => services.stop());

async function importFiles(contents, flags = {}) {
  await farm.upload(contents);
  const files = Object.entries(contents).map(([name, content]) => ({
    name,
    hash: hashBytes(content),
    folder: 'runs',
  }));
  return farm.api.recordings.import.mutate({ files, ...flags });
}
const storedTrials = async () => (await query(farm.databaseUrl, 'SELECT id FROM "Trial"')).length;
const searchesOf = async (id) => (await farm.api.sweeps.get.query({ id })).searches;

const values = [1, 2, 3, 4, 5, 6, 7, 8];
const grid = values.flatMap((A) => values.map((B) => ({ A, B })));
const bowl = ({ A, B }, bestA = 6) => 1.5 + (A - bestA) ** 2 + (B - 3) ** 2;
const csvOf = (time) =>
  ['A,B,time_ms', ...grid.map((config) => `${config.A},${config.B},${time(config)}`)].join('\n');

function openCache(configs) {
  const entries = configs.map(
    (config) =>
      `"${config.A},${config.B}": ${JSON.stringify({ ...config, time: bowl(config), times: [bowl(config)] })},\n`,
  );
  return `{"device_name": "GPU", "kernel_name": "scale", "problem_size": 64, "tune_params_keys": ["A", "B"], "cache": {\n${entries.join('')}`;
}

test('the same trials are stored once, however they come, and a cache that has grown adds its new ones', async () => {
  const csv = csvOf(bowl);
  const [first, second] = await Promise.all([
    importFiles({ 'a.csv': csv }),
    importFiles({ 'b.csv.gz': gzipSync(csv) }),
  ]);
  const [header, ...rows] = csv.replaceAll(',', ';').replaceAll('.', ',').split('\n');
  const dressed = await importFiles({
    'c.txt': Buffer.from(['\uFEFFResults', '', header, ...rows.reverse()].join('\r\n'), 'utf16le'),
  });
  for (const result of [first, second, dressed])
    expect(result).toMatchObject({ sweep: 1, counts: { ok: 64 }, warnings: [] });
  expect(await storedTrials()).toBe(64);

  const cut = await importFiles({ 'cache.json': `${openCache(grid.slice(0, 10))}"2,3": {"A"` });
  expect(cut).toMatchObject({
    sweep: 2,
    added: 10,
    warnings: [expect.stringContaining('cache.json: Skipped 1 row: cut off')],
  });
  expect(await importFiles({ 'later.json': openCache(grid) })).toMatchObject({ sweep: 2, added: 54 });
  expect(await importFiles({ 'early.json': openCache(grid.slice(0, 5)) })).toMatchObject({
    sweep: 2,
    added: 0,
  });
  expect(await farm.api.sweeps.get.query({ id: 2 })).toMatchObject({
    state: 'done',
    warnings: [],
    searches: [
      {
        results: 64,
        problem: { size: 64 },
        verified: false,
        winner: null,
        fastest: { config: { A: 6, B: 3 } },
      },
    ],
  });

  await expect(importFiles({ 'new.csv': csvOf(() => 2), 'bad.csv': 'A,B\n1,2' })).rejects.toThrow(
    'Cannot read bad.csv',
  );
  expect(await storedTrials()).toBe(128);
  await farm.api.sweeps.delete.mutate({ id: 2 });
  expect(await importFiles({ 'later.json': openCache(grid) })).toMatchObject({ sweep: 3, added: 64 });
});

test('imports have heatmaps and are compared, but give no bundle and no kernel to run', async () => {
  const other = csvOf((config) => (config.A === 8 ? '' : bowl(config, 2)));
  const { sweep, counts } = await importFiles({ 'x.csv': csvOf(bowl), 'y.csv': other });
  expect(counts).toEqual({ ok: 120, 'launch-error': 8 });
  const [x, y] = await searchesOf(sweep);
  const [a, b] = [x, y].map(({ id }) => ({ searchId: id, family: 'runs' }));
  const axes = { x: ['A'], y: ['B'] };
  expect((await farm.api.analysis.heatmap.query({ ...a, ...axes })).cells).toContainEqual({
    x: 5,
    y: 2,
    trials: 1,
    timed: 1,
    bestMs: 1.5,
  });
  expect(await farm.api.analysis.prunedCells.query({ ...a, ...axes })).toBeNull();
  expect(await farm.api.analysis.trial.query({ id: x.fastest.id })).toMatchObject({
    imported: true,
    plan: null,
  });
  expect((await farm.api.compare.scatter.query({ a, b })).count).toBe(56);
  const { cells } = await farm.api.compare.matrix.query({ searchId: x.id });
  expect(cells.map((row) => row.map(({ timeMs }) => timeMs))).toEqual([
    [1.5, 17.5],
    [17.5, 1.5],
  ]);

  await expect(farm.api.bundles.publish.mutate({ name: 'app', sweepIds: [sweep] })).rejects.toThrow(
    'was imported',
  );
  await expect(farm.api.sweeps.create.mutate({ kernel: { sweep } })).rejects.toThrow('was imported');
  expect(await farm.api.bundles.latestSweepId.query()).toBeNull();
  expect(await farm.api.bundles.retune.mutate()).toEqual([]);
});

test('a spec of the same name starts from an import, measures all for itself, and its export comes back whole', async () => {
  const { sweep } = await importFiles(
    { 'gpu.csv': csvOf(bowl) },
    { kernel: 'scale', device: 'generic GPU', problem: { n: 64 } },
  );
  const agent = await enrolScripted(farm);
  const kernel = await farm.upload(specFiles({ A: values, B: values }, { flops: 'n' }));
  const { id } = await farm.api.sweeps.create.mutate({ kernel, budget: { trials: 4 } });
  const script = (plan) =>
    definesOf(plan).A === 1 ? failedResult('crash') : okResult(2 * bowl(definesOf(plan)));
  const [live] = (await agent.serve(id, script)).searches;
  expect(live).toMatchObject({
    reused: 0,
    sources: [{ name: 'generic GPU (imported), n=64', trials: 64 }],
    winner: { config: { A: 6, B: 3 }, timeMs: 3 },
  });
  const [a, b] = [live, ...(await searchesOf(sweep))].map((search) => ({
    searchId: search.id,
    family: 'scale',
  }));
  expect((await farm.api.compare.scatter.query({ a, b })).count).toBe(live.counts.ok);

  const exported = (side, format) => farm.api.recordings.export.query({ ...side, format });
  const back = await importFiles({ 'live.json': await exported(a, 't4') });
  expect(back).toMatchObject({ counts: live.counts, added: 4 });
  expect(await importFiles({ 'cache.json': await exported(a, 'kernel-tuner') })).toMatchObject({
    sweep: back.sweep,
    added: 0,
  });
  const [copy] = await searchesOf(back.sweep);
  expect(await exported({ ...a, searchId: copy.id }, 't4')).toBe(await exported(a, 't4'));
});

test("a built-in operation's families share a search, and other kernels get sweeps of their own", async () => {
  const named = (kernel, parameter) =>
    `kernel,device,${parameter},time\n${kernel},GPU,8,1\n${kernel},GPU,4,2\n`;
  const { sweeps } = await importFiles({
    'a.csv': named('conv2d/beast', 'X'),
    'b.csv': named('conv2d/winograd', 'Y'),
    'c.csv': named('blur', '__proto__'),
  });
  expect(await farm.api.recordings.list.query({ sweepIds: sweeps })).toMatchObject([
    { sweep: 1, searchId: 1, family: 'conv2d/beast', trials: 2 },
    { sweep: 1, searchId: 1, family: 'conv2d/winograd', trials: 2 },
    { sweep: 2, family: 'blur', trials: 2 },
  ]);
  expect((await farm.api.sweeps.trials.query({ searchId: 1 })).map(({ order }) => order)).toEqual([
    1, 2, 3, 4,
  ]);
});
