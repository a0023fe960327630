// Two coordinators, Postgres, Redis and agents, each a real process, while one after another is struck down.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@tunefarm/agent';
import { startEmbeddedPostgres } from '@tunefarm/coordinator/postgres';
import { createRandom } from '@tunefarm/space';
import { afterAll, expect, test } from 'vitest';
import { startCli, startUp } from '../support/cli.ts';
import { copyClusterTo, postgresPid } from '../support/cluster.ts';
import { apiClient, query, uploadFiles } from '../support/farm.ts';
import { startFaultyNetwork } from '../support/faulty-network.ts';
import { freePort, scratchDirectory, startRedis, until } from '../support/processes.ts';
import { enrolScripted, okResult, specFiles } from '../support/scripted-agent.ts';

// For a longer hunt: CHAOS_SEED=2 CHAOS_ROUNDS=5 npx vitest run tests/farm/chaos.test.ts
const random = createRandom(Number(process.env.CHAOS_SEED ?? 1));
const rounds = Number(process.env.CHAOS_ROUNDS ?? 1);

const scratch = scratchDirectory();
const cleanUps = [scratch.remove];
afterAll(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

/** By trial, the times that were sent for it; and the trials that the farm said it had. */
const sent = new Map();
const acknowledged = new Set();
function noteReport(body, isAcknowledged) {
  for (const { trialId, result } of JSON.parse(body).trials) {
    sent.set(trialId, [...(sent.get(trialId) ?? []), result.timeMs ?? null]);
    if (isAcknowledged) acknowledged.add(trialId);
  }
}

async function startLab() {
  const postgres = await startEmbeddedPostgres(await copyClusterTo(scratch.path));
  const lab = { postgres, redis: await startRedis(), coordinators: [], networks: [], agents: [] };
  cleanUps.push(postgres.stop, () => lab.redis.stop());
  const env = { DATABASE_URL: postgres.url, REDIS_URL: lab.redis.url };
  const ports = [await freePort(), await freePort()];
  const upArguments = (index) => ['--no-agent', '--port', String(ports[index])];
  const dataOf = (name) => join(scratch.path, name);
  lab.coordinators = await Promise.all(
    [0, 1].map((index) => startUp(dataOf(`up${index}`), upArguments(index), env)),
  );
  const { url, token } = lab.coordinators[0];
  lab.admin = connect(
    lab.coordinators.map((each) => each.url),
    token,
  );
  lab.networks = await Promise.all(ports.map((port) => startFaultyNetwork(port, random, noteReport)));
  cleanUps.push(...lab.networks.map(({ stop }) => stop), () =>
    Promise.all([...lab.coordinators, ...lab.agents].map((each) => each.stop('SIGKILL'))),
  );

  const api = apiClient(url, token);
  const { secret } = await api.tokens.create.mutate({ name: 'lab', role: 'agent' });
  const startAgent = () =>
    startCli(['agent', '--url', lab.networks.map((each) => each.url).join(), '--data', dataOf('agent')], {
      TUNEFARM_TOKEN: secret,
    });
  lab.agents = [startAgent()];
  await lab.agents[0].printed(/Enrolled/);
  const scripted = await Promise.all(
    [0, 1, 0, 1].map((index) => enrolScripted({ url: lab.networks[index].url, api })),
  );
  const kernel = await uploadFiles(url, token, specFiles({ V: 'range(1, 7)' }));
  const largeKernel = await uploadFiles(url, token, specFiles({ V: 'range(1, 61)' }));

  async function restartCoordinator(index) {
    lab.coordinators[index] = startCli(
      ['up', '--data', dataOf(`up${index}`), '--no-probes', ...upArguments(index)],
      env,
    );
    await lab.coordinators[index].printed(/Sign in/);
  }
  return Object.assign(lab, { scripted, kernel, largeKernel, startAgent, restartCoordinator });
}

function childrenOf(pid) {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
}

function faultsOf(lab, moreResults) {
  const weather = (kind) => async () => {
    for (const network of lab.networks) network.setWeather(kind);
    await sleep(2000);
    for (const network of lab.networks) network.setWeather('clear');
  };
  const coordinator = (index) => async () => {
    await lab.coordinators[index].stop('SIGKILL');
    await moreResults();
    await lab.restartCoordinator(index);
  };
  return {
    'cut network': weather('cut'),
    'slow network': weather('slow'),
    'lost answers': weather('deaf'),
    'first coordinator': coordinator(0),
    'second coordinator': coordinator(1),
    'emptied Redis': () => execFileSync('redis-cli', ['-u', lab.redis.url, 'flushall']),
    async 'killed Redis'() {
      await lab.redis.stop('SIGKILL');
      lab.redis = await startRedis(lab.redis.port);
    },
    Postgres() {
      process.kill(postgresPid(scratch.path), 'SIGKILL');
    },
    async agent() {
      await lab.agents[0].stop('SIGKILL');
      lab.agents[0] = lab.startAgent();
    },
    async runners() {
      const pids = await until(
        () => childrenOf(lab.agents[0].pid).length > 0 && childrenOf(lab.agents[0].pid),
      );
      for (const pid of pids) spawnSync('sh', ['-c', `kill -9 ${pid}`]);
    },
  };
}

test('no acknowledged trial is lost, none is stored twice, and every sweep finishes', {
  timeout: rounds * 600_000,
}, async () => {
  const lab = await startLab();
  // It gives no rows while Postgres is away.
  const rowsOf = (sql) => query(lab.postgres.url, sql).catch(() => []);
  let isOver = false;
  const busyAgents = lab.scripted.map(async (agent) => {
    while (!isOver) {
      await agent
        .lease(500)
        .then((lease) => lease && agent.work(lease, () => okResult(1 + Math.random())))
        .catch(() => {});
      await sleep(200);
    }
  });
  cleanUps.push(() => {
    isOver = true;
    return Promise.all(busyAgents);
  });

  const loads = [
    { kernel: lab.kernel, strategy: 'exhaustive' },
    { kernel: lab.largeKernel, selector: { vendor: 'generic' }, strategy: 'tabu', budget: { trials: 60 } },
  ];
  async function keepSweepsRunning() {
    const running = await rowsOf(
      `SELECT settings ->> 'strategy' AS strategy FROM "Sweep" WHERE state = 'running' UNION SELECT ''`,
    );
    for (const load of loads.filter(
      ({ strategy }) => running.length > 0 && !running.some((row) => row.strategy === strategy),
    )) {
      await lab.admin.call((api) => api.sweeps.create.mutate({ ...load, fresh: true })).catch(() => {});
    }
  }
  /** Waits until both the real device and the scripted ones have had further results stored. */
  async function moreResults() {
    const totals = () =>
      rowsOf('SELECT sum(results)::int AS results FROM "Search" GROUP BY "modelId" ORDER BY "modelId"');
    const look = async () => keepSweepsRunning().then(totals);
    const before = await until(async () => look().then((rows) => rows.length === 2 && rows));
    await until(async () => {
      await sleep(200);
      const now = await look();
      return now.length === 2 && now.every(({ results }, index) => results > before[index].results);
    }, 200_000);
  }

  const faults = faultsOf(lab, moreResults);
  const order = Array.from({ length: rounds }, () => Object.keys(faults)).flatMap((names) =>
    names.map((name) => ({ name, lot: random() })).sort((a, b) => a.lot - b.lot),
  );
  for (const { name } of order) {
    await moreResults().catch((error) =>
      expect.fail(`The farm stood still before the fault "${name}": ${error.message}`),
    );
    await sleep(300 * random());
    await faults[name]();
  }
  await moreResults();
  const sweeps = await until(async () => {
    const rows = await rowsOf('SELECT state FROM "Sweep"');
    return rows.length > 0 && rows.every(({ state }) => state !== 'running') && rows;
  }, 200_000);

  expect(sweeps.filter(({ state }) => state !== 'done')).toEqual([]);
  expect([...lab.coordinators, ...lab.agents].filter((each) => each.hasEnded())).toEqual([]);
  const miscounted = await query(
    lab.postgres.url,
    `SELECT search.id FROM "Search" search JOIN "Trial" ON "searchId" = search.id GROUP BY search.id
     HAVING search.state <> 'done' OR NOT target = ALL(ARRAY[
       results, count(*), count(outcome), count(DISTINCT config), count(DISTINCT "resultOrder"), max("resultOrder")])`,
  );
  expect(miscounted).toEqual([]);
  const stored = new Map(
    (await query(lab.postgres.url, 'SELECT id, outcome, "timeMs" FROM "Trial"')).map((row) => [row.id, row]),
  );
  expect(acknowledged.size).toBeGreaterThan(100);
  // A killed runner may cost a finalist its time, but never its row.
  const lost = [...acknowledged].filter(
    (id) => !sent.get(id).includes(stored.get(id)?.timeMs) && stored.get(id)?.outcome !== 'crash',
  );
  expect(lost).toEqual([]);
});
