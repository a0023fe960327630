// A standing farm with agents in processes of their own, on PoCL.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRunning } from '@tunefarm/plan/process';
import { afterAll, afterEach, expect, test } from 'vitest';
import { cliJson, runCli, startCli, startUp } from '../support/cli.ts';
import { copyClusterTo, postgresPid } from '../support/cluster.ts';
import { buildFaultDriver } from '../support/fault-driver.ts';
import { freePort, scratchDirectory, until } from '../support/processes.ts';
import { specFiles } from '../support/scripted-agent.ts';

const scratch = scratchDirectory();
const started = [];
const track = (running) => {
  started.push(running);
  return running;
};
afterEach(async () => {
  for (const running of started.splice(0).reverse()) await running.stop();
});
afterAll(() => scratch.remove());

function writeSpec(parameters) {
  for (const [name, text] of Object.entries(specFiles(parameters)))
    writeFileSync(join(scratch.path, name), text);
  return join(scratch.path, 'scale.json');
}

async function startFarm(name, args = []) {
  const data = await copyClusterTo(join(scratch.path, name));
  const up = track(await startUp(data, ['--no-agent', ...args]));
  const { secret: token } = await up.admin.call((api) => api.tokens.create.mutate({ name, role: 'agent' }));
  const agentArgs = [
    'agent',
    '--url',
    up.url,
    '--token',
    token,
    '--data',
    join(scratch.path, `${name}-agents`),
  ];
  return { up, data, agentArgs, remote: ['--url', up.url, '--token', up.token] };
}

test('two agent processes share one sweep, and each config is stored once', async () => {
  const { agentArgs, remote } = await startFarm('shared');
  const agents = ['a', 'b'].map((name) => track(startCli([...agentArgs, '--label', `name=${name}`])));
  await Promise.all(agents.map((agent) => agent.printed(/Enrolled/)));
  const devices = await cliJson(['devices', ...remote]);
  expect(devices.map(({ labels }) => labels.name).sort()).toEqual(['a', 'b']);

  const { models } = await cliJson([
    'tune',
    writeSpec({ V: 'range(12)' }),
    '--strategy',
    'exhaustive',
    ...remote,
  ]);
  expect(models).toHaveLength(1);
  expect(models[0].counts).toEqual({ ok: 12 });
  expect(models[0].trials.map(({ config }) => config.V).sort((a, b) => a - b)).toEqual([...Array(12).keys()]);
  expect(new Set(models[0].trials.map(({ deviceId }) => deviceId))).toEqual(
    new Set(devices.map(({ id }) => id)),
  );
  expect(await runCli(['doctor', ...remote])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/gemm is correct.*accepts the token/s),
  });
});

test('a variant that kills its agent whenever it starts is quarantined', async () => {
  const { agentArgs, remote } = await startFarm('reboots');
  const driver = buildFaultDriver();
  const pidFile = join(scratch.path, 'agent.pid');
  const env = driver.env({
    FAULT_LAUNCH: 'kill-pid',
    FAULT_MARKER: '#define V 2\n',
    FAULT_PID_FILE: pidFile,
  });
  const tune = track(startCli(['tune', writeSpec({ V: [1, 2, 3] }), '--json', ...remote]));
  let starts = 0;
  while (!tune.hasEnded() && starts < 10) {
    const agent = track(startCli(agentArgs, env));
    starts++;
    writeFileSync(pidFile, String(agent.pid));
    await Promise.race([agent.ended, tune.ended]);
  }
  driver.remove();
  const { trials } = JSON.parse((await tune.ended).stdout).models[0];
  expect(Object.fromEntries(trials.map(({ config, outcome }) => [config.V, outcome]))).toEqual({
    1: 'ok',
    2: 'crash',
    3: 'ok',
  });
  // The first death may be pinned on a variant that shared its build, and with it the fault's marker.
  expect([4, 5]).toContain(starts);
});

test('after kill -9 the farm starts again with its data, and its agent and sweep go on', async () => {
  const port = ['--port', String(await freePort())];
  const { up, data, agentArgs, remote } = await startFarm('killed', port);
  const agent = track(startCli(agentArgs));
  await agent.printed(/Enrolled/);
  const { sweep } = await cliJson([
    'tune',
    writeSpec({ V: 'range(1000)' }),
    '--budget',
    '12',
    '--detach',
    ...remote,
  ]);
  const results = async (farm) =>
    (await farm.admin.call((api) => api.sweeps.get.query({ id: sweep }))).searches[0].results;
  const before = await until(() => results(up));
  await up.stop('SIGKILL');

  const again = track(await startUp(data, ['--no-agent', ...port]));
  expect(await results(again)).toBeGreaterThanOrEqual(before);
  await until(async () => (await again.admin.call((api) => api.sweeps.get.query({ id: sweep }))).finishedAt);
  expect(await cliJson(['sweeps', 'show', String(sweep), '--data', data])).toMatchObject({
    state: 'done',
    models: [{ counts: { ok: 12 } }],
  });
});

test('a first start queues a real sweep; a second farm is refused; Ctrl-C leaves nothing running', async () => {
  const data = join(scratch.path, 'first');
  const up = track(await startUp(data, []));
  await until(async () => (await up.admin.call((api) => api.sweeps.list.query()))[0].searches[0].counts.ok);
  expect(await runCli(['up', '--data', data])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`already running on ${data}, at ${up.url}`),
  });

  const postgres = postgresPid(data);
  expect(await up.stop('SIGINT')).toMatchObject({ status: 0, stderr: '' });
  expect(isRunning(postgres)).toBe(false);
  const again = track(await startUp(data, []));
  expect(await again.admin.call((api) => api.sweeps.list.query())).toHaveLength(1);
  expect(await again.admin.call((api) => api.devices.list.query())).toHaveLength(1);
});

test('an agent whose token is revoked says so and ends', async () => {
  const { agentArgs, data } = await startFarm('revoked');
  const agent = track(startCli(agentArgs));
  await agent.printed(/Enrolled/);
  const { id } = (await cliJson(['token', 'list', '--data', data])).find(({ role }) => role === 'agent');
  await cliJson(['token', 'revoke', String(id), '--data', data]);
  expect(await agent.ended).toMatchObject({ status: 2, stderr: expect.stringContaining('revoked') });
});
