// Each aggregate behind the dashboard, against the same sum done by hand over the trials.
import { median } from '@tunefarm/plan';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { apiClient, startServices } from './support/farm.ts';
import { definesOf, enrolScripted, failedResult, okResult, specFiles } from './support/scripted-agent.ts';

// B is declared out of order, and no 8 × 4 passes.
const parameters = { A: [1, 2, 4, 8], B: [4, 1, 2], C: [1, 2, 3], D: [0, 1] };
const isValid = ({ A, B, C }) => A * B <= 16 && !(A === 1 && C === 3);
const spec = { constraints: ['A * B <= 16', 'not (A == 1 and C == 3)'], flops: '1000000' };

function resultOf({ A, B, C, D }) {
  if (A === 4 && B === 4)
    return failedResult('compile-error', `/tmp/t${C}x.cl:${C}:1: ${1024 * C} bytes are too many\nmore ${D}`);
  if (A === 2 && C === 2 && D === 1) return failedResult('launch-error', 'CL_OUT_OF_RESOURCES');
  return okResult(10 / A + 0.7 * C + 0.11 * B + 0.013 * D);
}

let services;
let farm;
let agent;
let search;
let view;
let trials;
let timed;

beforeAll(async () => {
  services = await startServices();
  farm = await services.startFarm();
  agent = await enrolScripted(farm);
  const kernel = await farm.upload(specFiles(parameters, spec));
  const { id } = await farm.api.sweeps.create.mutate({ kernel, strategy: 'random', budget: { trials: 48 } });
  [search] = (await agent.serve(id, (plan) => resultOf(definesOf(plan)))).searches;
  view = { searchId: search.id, family: 'scale' };
  trials = await farm.api.sweeps.trials.query({ searchId: search.id });
  timed = trials.filter(({ outcome }) => outcome === 'ok');
});
afterAll(() => services.stop());

const valueOn = (names, config) =>
  names.length === 0 ? 'all' : names.reduce((product, name) => product * config[name], 1);
const passes = (filters, config) =>
  filters.every(({ names, value }) => valueOn(names, config) === Number(value));
const cartesian = Object.entries(parameters).reduce(
  (configs, [name, values]) =>
    configs.flatMap((config) => values.map((value) => ({ ...config, [name]: value }))),
  [{}],
);
const timesOf = (list) => list.flatMap(({ timeMs }) => timeMs ?? []);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

describe('the heatmap', () => {
  test.each([
    { x: ['A'], y: ['B'], filters: [] },
    { x: ['A', 'B'], y: ['C'], filters: [] },
    { x: ['A', 'B'], y: ['C', 'A'], filters: [{ names: ['D'], value: '1' }] },
    { x: ['A'], y: ['C'], filters: [{ names: ['A', 'B'], value: 4 }] },
    { x: ['C'], y: [], filters: [{ names: ['A'], value: 1 }] },
  ])('of $x by $y, with $filters.length filters', async (axes) => {
    const { x, y, cells } = await farm.api.analysis.heatmap.query({ ...view, ...axes });
    const valuesOn = (names) =>
      [...new Set(cartesian.map((config) => valueOn(names, config)))].sort((a, b) => a - b);
    expect([x.values, y.values]).toEqual([valuesOn(axes.x), valuesOn(axes.y)]);

    const expected = { cells: [], pruned: [] };
    for (const [row, down] of y.values.entries()) {
      for (const [column, across] of x.values.entries()) {
        const lies = (config) =>
          passes(axes.filters, config) &&
          valueOn(axes.x, config) === across &&
          valueOn(axes.y, config) === down;
        const own = trials.filter(({ config }) => lies(config));
        const times = timesOf(own);
        const bestMs = times.length > 0 ? Math.min(...times) : null;
        if (own.length > 0)
          expected.cells.push({ x: column, y: row, trials: own.length, timed: times.length, bestMs });
        if (!cartesian.some((config) => isValid(config) && lies(config)))
          expected.pruned.push(row * x.values.length + column);
      }
    }
    expect(cells).toEqual(expected.cells);
    expect(await farm.api.analysis.prunedCells.query({ ...view, ...axes })).toEqual(expected.pruned);
    expect(expected.pruned).not.toEqual([]);
  });

  test.each([
    [{ x: [`A"'); DROP TABLE "Trial"; --`] }, /no parameter/],
    [{ x: ['__proto__'] }, /no parameter "__proto__"/],
    [{ x: ['A', 'A'] }, /two different numeric parameters/],
    [{ filters: [{ names: ['A'], value: 3 }] }, /A never has the value 3/],
    [{ family: 'scal' }, /Did you mean "scale"/],
    [{ searchId: 999 }, /no search 999/],
  ])('refuses %j', async (fault, message) => {
    await expect(farm.api.analysis.heatmap.query({ ...view, x: ['A'], y: ['B'], ...fault })).rejects.toThrow(
      message,
    );
  });
});

test('the histogram counts each timed trial in its bin of speed', async () => {
  const speeds = timesOf(timed).map((ms) => 1 / ms);
  const [low, high] = [Math.min(...speeds), Math.max(...speeds)];
  const bins = speeds.map((speed) => Math.min(6, Math.floor((7 * (speed - low)) / (high - low))));
  const { counts, fastestMs } = await farm.api.analysis.histogram.query({ ...view, bins: 7 });
  expect(counts).toEqual(counts.map((_, bin) => bins.filter((each) => each === bin).length));
  expect([sum(counts), fastestMs]).toEqual([timed.length, search.bestMs]);
});

test('a histogram of one trial has one bin, and one of failures has none', async () => {
  const pin = (config) => Object.entries(config).map(([name, value]) => ({ names: [name], value }));
  expect(
    (await farm.api.analysis.histogram.query({ ...view, filters: pin(timed[0].config) })).counts,
  ).toEqual([1]);
  expect(await farm.api.analysis.histogram.query({ ...view, filters: pin({ A: 4, B: 4 }) })).toBeNull();
});

test('best so far lists the records', async () => {
  const records = timed.filter(({ timeMs }, index) =>
    timed.slice(0, index).every((other) => other.timeMs > timeMs),
  );
  expect(await farm.api.analysis.bestSoFar.query(view)).toEqual(
    records.map(({ id, order, timeMs }) => ({ id, order, timeMs })),
  );
});

test('importance is the adjusted share of the variance in log time', async () => {
  const squares = (list) => {
    const logs = timesOf(list).map(Math.log);
    return sum(logs.map((log) => (log - sum(logs) / logs.length) ** 2));
  };
  const found = await farm.api.analysis.importance.query(view);
  expect([found.trials, found.parameters[0].name]).toEqual([timed.length, 'A']);
  for (const { name, share } of found.parameters) {
    const groups = parameters[name].map((value) => timed.filter(({ config }) => config[name] === value));
    const unexplained = sum(groups.map(squares)) / (timed.length - groups.length);
    expect(share).toBeCloseTo(Math.max(0, 1 - unexplained / (squares(timed) / (timed.length - 1))), 9);
  }
});

test('the sample of a small sweep is all of it, the slowest first', async () => {
  const sample = await farm.api.analysis.sample.query(view);
  const pointOf = (config) =>
    Object.entries(parameters).map(([name, values]) => values.indexOf(config[name]));
  expect(sample.map(({ point }) => point)).toEqual(
    timed.toSorted((a, b) => b.timeMs - a.timeMs).map(({ config }) => pointOf(config)),
  );
});

test('families have their counts, best and median', async () => {
  const medianMs = expect.closeTo(median(timesOf(timed)), 9);
  expect(await farm.api.analysis.families.query({ searchId: search.id })).toEqual([
    { family: 'scale', trials: 48, timed: timed.length, bestMs: search.bestMs, medianMs },
  ]);
});

test('failures that differ only in numbers and paths have one cause', async () => {
  const expected = ['compile-error', 'launch-error'].map((outcome) => {
    const own = trials.filter((trial) => trial.outcome === outcome).sort((a, b) => a.id - b.id);
    return { outcome, trials: own.length, exampleId: own[0].id, message: own[0].message };
  });
  expect(expected[0].trials).toBeGreaterThan(2);
  expect(await farm.api.analysis.failures.query(view)).toEqual(expected);
});

test('the trial table sorts, filters and pages', async () => {
  const ids = (list) => list.map(({ id }) => id);
  const page = (more) => farm.api.analysis.trials.query({ ...view, limit: 100, ...more });
  const failed = trials.filter(({ timeMs }) => timeMs === null);
  expect(ids((await page({ descending: true })).trials)).toEqual(
    ids([...timed.toSorted((a, b) => b.timeMs - a.timeMs), ...failed]),
  );
  const byB = trials.toSorted((a, b) => a.config.B - b.config.B);
  expect(ids((await page({ sort: { parameter: 'B' }, offset: 10, limit: 20 })).trials)).toEqual(
    ids(byB.slice(10, 30)),
  );
  const narrow = await page({
    sort: 'order',
    outcome: 'ok',
    filters: [{ names: ['C'], value: 2 }],
    limit: 3,
  });
  const own = timed.filter(({ config }) => config.C === 2);
  expect([narrow.total, ids(narrow.trials)]).toEqual([own.length, ids(own.slice(0, 3))]);
});

test('a trial has its source and samples, and a device its latest trials', async () => {
  const { id, config, timeMs } = timed[3];
  const { plan, result, kernel } = await farm.api.analysis.trial.query({ id });
  expect(plan.programs[0].text).toMatch(new RegExp(`#define A ${config.A}\n[^]*__kernel void scale`));
  expect([result.samples[0], kernel]).toEqual([timeMs, 'sweep:1']);
  const recent = await farm.api.devices.recentTrials.query({ id: agent.deviceId });
  expect(recent.map((trial) => trial.id)).toEqual(
    trials
      .slice(-12)
      .reverse()
      .map((trial) => trial.id),
  );
});

test('the preview counts an edited space, and answers a mistake with its cause', async () => {
  const kernel = { sweep: 1 };
  const edits = [{ family: 'scale', values: { C: [1, 3] }, constraints: [{ text: 'D <= A - 2' }] }];
  const valid = cartesian.filter(
    (config) => isValid(config) && config.C !== 2 && config.D <= config.A - 2,
  ).length;
  expect((await farm.api.kernels.preview.query({ kernel, edits })).models[0].spaces[0].valid).toBe(valid);
  expect((await farm.api.kernels.preview.query({ kernel, problems: ['m=3'] })).refusal).toMatch(/"m"/);
  expect((await farm.api.kernels.inspect.query({ kernel: 'conv2d' })).presets).toContain('alexnet-l1');
});

test('a viewer may read the charts, and an agent may not', async () => {
  const { secret } = await farm.api.tokens.create.mutate({ name: 'guest', role: 'viewer' });
  expect(await apiClient(farm.url, secret).analysis.bestSoFar.query(view)).not.toEqual([]);
  await expect(apiClient(farm.url, agent.token).analysis.bestSoFar.query(view)).rejects.toThrow(/role/);
});

function correlation(xs, ys) {
  const centred = (list) => list.map((value) => value - sum(list) / list.length);
  const dot = (a, b) => sum(a.map((value, index) => value * b[index]));
  const [a, b] = [centred(xs), centred(ys)];
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

const ranks = (list) =>
  list.map((value) => sum(list.map((other) => (other < value ? 1 : other === value ? 0.5 : 0))));

test('two kernels are paired by the parameters that they share', async () => {
  const otherMs = ({ A, C, E }) => 1 + Math.abs(A - 2 * C) + E;
  const kernel = await farm.upload(specFiles({ C: [1, 2], A: [2, 4, 8, 16], E: [0, 1] }, { name: 'other' }));
  const { id } = await farm.api.sweeps.create.mutate({ kernel });
  const { searches } = await agent.serve(id, (plan) => okResult(otherMs(definesOf(plan))));
  const found = await farm.api.compare.scatter.query({
    a: view,
    b: { searchId: searches[0].id, family: 'other' },
  });

  const shared = [2, 4, 8].flatMap((A) => [1, 2].map((C) => ({ A, C, E: 0 })));
  const aMs = shared.map(({ A, C }) =>
    Math.min(...timesOf(timed.filter(({ config }) => config.A === A && config.C === C))),
  );
  const bMs = shared.map(otherMs);
  const speeds = (times) => times.map((ms) => 1 / ms);
  expect([found.names, found.count]).toEqual([['A', 'C'], 6]);
  expect(found.pairs).toEqual(
    expect.arrayContaining(shared.map(({ A, C }, i) => ({ config: { A, C }, aMs: aMs[i], bMs: bMs[i] }))),
  );
  expect(found.pearson).toBeCloseTo(correlation(speeds(aMs), speeds(bMs)), 9);
  expect(found.spearman).toBeCloseTo(correlation(ranks(aMs), ranks(bMs)), 9);
});

test('the matrix fills in across sweeps, and a driver update pairs the winners', async () => {
  const lab = await services.startFarm();
  const kernel = await lab.upload(
    specFiles({ A: [1, 2, 4, 8] }, { constraints: ['A <= device.computeUnits'] }),
  );
  async function tune(device, request, timeOf) {
    const { id } = await lab.api.sweeps.create.mutate({ kernel, ...request });
    return (await device.serve(id, (plan) => okResult(timeOf(definesOf(plan).A)))).searches[0];
  }
  const small = await enrolScripted(lab, { info: { name: 'small', computeUnits: 4, driverVersion: '1' } });
  const large = await enrolScripted(lab, { info: { name: 'large', computeUnits: 8 } });
  const onSmall = await tune(small, { selector: { model: 'small' } }, (a) => 5 + Math.abs(a - 2));
  await tune(large, { selector: { model: 'large' }, strategy: 'exhaustive', budget: { trials: 1 } }, () => 8);
  const matrix = () => lab.api.compare.matrix.query({ searchId: onSmall.id });
  const cells = async () => (await matrix()).cells.map((row) => row.map((cell) => cell.timeMs ?? cell.state));
  expect(await cells()).toEqual([
    [5, 'missing'],
    [6, 8],
  ]);

  const configs = [(await matrix()).models[0].winner];
  const { id } = await lab.api.sweeps.create.mutate({
    kernel: { sweep: 2 },
    selector: { model: 'large' },
    configs,
  });
  expect(await cells()).toEqual([
    [5, 'pending'],
    [6, 8],
  ]);
  await large.serve(id, () => okResult(4));
  expect(await cells()).toEqual([
    [5, 4],
    [6, 8],
  ]);
  await tune(large, { selector: { model: 'large' } }, (a) => 8 / a);
  expect(await cells()).toEqual([
    [5, 4],
    ['pruned', 1],
  ]);

  const updates = async () =>
    (await lab.api.compare.driverUpdates.query()).map(({ before, after, newModel }) => [
      before.timeMs,
      after?.timeMs,
      newModel.driverVersion,
    ]);
  expect(await updates()).toEqual([]);
  const info = { name: 'small', computeUnits: 4, driverVersion: '2' };
  const updated = await enrolScripted(lab, { info, secret: small.secret });
  expect(await updates()).toEqual([[5, undefined, '2']]);
  await tune(updated, { selector: { model: 'small' } }, (a) => 2 + a);
  expect(await updates()).toEqual([[5, 3, '2']]);
});
