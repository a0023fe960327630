import { median } from '@tunefarm/plan';
import { dashboardDirectory, launchChromium } from '../tests/support/browser.ts';
import { query, startServices, type TestFarm } from '../tests/support/farm.ts';
import { enrolScripted, specFiles } from '../tests/support/scripted-agent.ts';

const sweeps = 10;
const trialsEach = 250_000;
const goals = { heatmapMs: 300, pageMs: 1500 };

const parameters = {
  M_DIM: [1, 2, 4, 8, 16, 32],
  N_DIM: [1, 2, 4, 8, 16, 32],
  M_THR: [1, 2, 3, 4, 6, 8, 12, 16],
  N_THR: [1, 2, 3, 4, 6, 8, 12, 16],
  VECTOR: [1, 2, 4, 8, 16],
  K_BLK: [1, 2, 4, 8, 16, 32],
  STAGE: [0, 1],
  PACK: [0, 1],
  ORDER: [0, 1],
};

/** Distinct configs in a scattered order, with made-up times. One in 29 has failed. */
function insertTrialsSql(): string {
  const entries = Object.entries(parameters);
  const sizes = entries.map(([, values]) => values.length);
  const product = (factors: number[]) => factors.reduce((a, b) => a * b, 1);
  const indices = sizes.map((size, place) => `code / ${product(sizes.slice(0, place))} % ${size}`);
  const values = entries.map(([name, list], place) => `'${name}', (ARRAY[${list}])[point[${place + 1}] + 1]`);
  return `
    INSERT INTO "Trial" ("searchId", "askOrder", "resultOrder", family, config, point, "configHash", "planHash",
                         outcome, "timeMs", "deviceId", "finishedAt")
    SELECT $1::int, n, n, 'scale', jsonb_build_object(${values}), point, left(md5(n::text), 24),
           encode(sha256(($1::int || ' ' || n)::bytea), 'hex'),
           CASE WHEN n % 29 = 0 THEN 'launch-error' ELSE 'ok' END,
           CASE WHEN n % 29 > 0 THEN 1 + abs(point[3] + point[4] - 7) + 0.7 * abs(point[1] - 3) + 2 * random() END,
           $2, now()
    FROM generate_series(1, ${trialsEach}) n,
         LATERAL (SELECT (n::bigint * 100003 % ${product(sizes)})::int AS code OFFSET 0) scattered,
         LATERAL (SELECT ARRAY[${indices}] AS point OFFSET 0) chosen`;
}

/** Returns the last sweep. */
async function seed({ api, url, upload, databaseUrl }: TestFarm) {
  const { deviceId } = await enrolScripted({ api, url });
  const kernel = await upload(specFiles(parameters, { flops: '1000000000' }));
  for (let count = 1; ; count++) {
    const { id } = await api.sweeps.create.mutate({ kernel, strategy: 'exhaustive' });
    await api.sweeps.pause.mutate({ id });
    const searchId = (await api.sweeps.get.query({ id })).searches[0]!.id;
    await query(databaseUrl, insertTrialsSql(), [searchId, deviceId]);
    await query(databaseUrl, 'UPDATE "Search" SET asks = $2, results = $2, "bestMs" = 1 WHERE id = $1', [
      searchId,
      trialsEach,
    ]);
    if (count < sweeps) continue;
    // What autovacuum would have done while so many trials ran.
    await query(databaseUrl, 'VACUUM ANALYZE');
    return { id, searchId };
  }
}

async function report(label: string, goalMs: number | null, once: () => Promise<unknown>): Promise<void> {
  const times: number[] = [];
  for (let round = 0; round < 5; round++) {
    const start = performance.now();
    const ownMs = await once();
    times.push(typeof ownMs === 'number' ? ownMs : performance.now() - start);
  }
  const verdict = goalMs === null ? '' : `  goal ${goalMs} ms: ${median(times) < goalMs ? 'met' : 'MISSED'}`;
  const range = `${Math.min(...times).toFixed(0)} to ${Math.max(...times).toFixed(0)}`;
  console.log(`${label.padEnd(34)}${median(times).toFixed(0).padStart(6)} ms (${range})${verdict}`);
}

async function timeQueries(
  { api }: TestFarm,
  { id, searchId }: { id: number; searchId: number },
): Promise<void> {
  const view = { searchId, family: 'scale' };
  const products = { x: ['M_DIM', 'N_DIM'], y: ['M_THR', 'N_THR'] };
  const column = { x: ['M_THR'], y: ['N_THR'], filters: [{ names: products.x, value: 64 }] };
  const heatmap = (axes: typeof products) => () => api.analysis.heatmap.query({ ...view, ...axes });
  await report('heatmap, two parameters', goals.heatmapMs, heatmap({ x: ['M_THR'], y: ['N_THR'] }));
  await report('heatmap, two products', goals.heatmapMs, heatmap(products));
  await report('heatmap, one column opened', goals.heatmapMs, heatmap(column));
  await report('sweep', null, () => api.sweeps.get.query({ id }));
  for (const route of ['importance', 'histogram', 'bestSoFar', 'sample', 'failures', 'trials'] as const)
    await report(route, null, () => api.analysis[route].query(view));
  await report('families', null, () => api.analysis.families.query({ searchId }));
}

/** From the start of navigation, with an empty cache, until the heatmap's cells are drawn. */
async function timePage({ url, adminToken }: TestFarm, id: number): Promise<void> {
  const browser = await launchChromium();
  try {
    await report('sweep page usable', goals.pageMs, async () => {
      const context = await browser.newContext();
      await context.request.post(`${url}/auth/sign-in`, { data: { token: adminToken } });
      const page = await context.newPage();
      await page.goto(`${url}/sweep/?id=${id}`, { waitUntil: 'commit' });
      const drawn = await page.waitForFunction(
        `document.querySelector('[role=application] svg [data-state=timed]') && performance.now()`,
      );
      const usableMs = await drawn.jsonValue();
      // The other charts' queries must not run on into the next round.
      await page.getByRole('region', { name: 'Trials table' }).waitFor();
      await page.waitForFunction(`!document.querySelector('[aria-busy=true]')`);
      await context.close();
      return usableMs;
    });
  } finally {
    await browser.close();
  }
}

export async function benchDashboard(): Promise<void> {
  const services = await startServices();
  try {
    const farm = await services.startFarm({ dashboardDirectory });
    console.log(`Seeding ${sweeps} sweeps of ${trialsEach.toLocaleString('en-US')} made-up trials…`);
    const sweep = await seed(farm);
    console.log('Medians of 5, over HTTP:');
    await timeQueries(farm, sweep);
    await timePage(farm, sweep.id);
  } finally {
    await services.stop();
  }
}
